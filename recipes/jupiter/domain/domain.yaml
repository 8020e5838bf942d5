# The weather queries of the main job.
format: angie-domain 1
intents: {QUERY: get_weather}
slots: {CITY: city, STATE: state, COUNTRY: country, REGION: region, TIME: time, MEASURE: topic,
  VERB: topic, PROGRESSIVE: topic, ADJECTIVE: topic, HAZARD: topic, ALERTS: topic, GEAR: topic, EVENT: topic}
never_skipped: []
