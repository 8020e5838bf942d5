# Weather queries. The slots are those of Snips's GetWeather, from whose queries counts.json comes.
format: angie-domain 1
include: [numbers, dates, times]
intents: {QUERY: get_weather}
slots:
  - CITY
  - STATE
  - COUNTRY
  - GEOGRAPHIC_POI
  - TIME_RANGE
  - CONDITION_DESCRIPTION
  - CONDITION_TEMPERATURE
  - SPATIAL_RELATION
  - CURRENT_LOCATION
