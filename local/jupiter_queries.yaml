# The wording of the synthetic weather queries. These templates are model-written.
#
# A {name} is replaced by one of its alternatives, and [words] are said about a third of the time.
# Earlier alternatives are likelier. {city}, {us_city}, {state} and {country} come from GeoNames.

# The reference meanings: each key, with the names whose words are its value.
meanings:
  city: city
  state: state
  country: country
  region: landmark continent
  time: when past now
  topic: measure verb progressive adjective scale hazard alerts gear event

sentence:
  - "[{opening}] {question} [{closing}]"
  - "{question}"
  - "[{opening}] {request} [{closing}]"
  - "{question}"
  - "{follow_up}"
  - "{plan} {bare_question}"
  - "{meta}"
question: >-
  {what_is} the {topic} {at} {place} [{when}] | {what_is} the {topic} {when} {at} {place}
  | will it {verb} in {place} [{when}] | is it going to {verb} [{when}] in {place}
  | is it {adjective} in {place} [{now}] | will it be [{degree}] {adjective} in {place} {when}
  | how {scale} is it in {place} [{now}] | how {scale} will it {be} in {place} {when}
  | what is it like in {place} [{when}] | is there {chance} {hazard} {near} {place} [{when}]
  | are there any {kind} {alerts} {for} {place} | {when} will there be [any] {hazard} in {place}
  | do i need {gear} in {place} {when} | should i {bring} {gear} to {place} {when}
  | is it {progressive} in {place} [{now}] | how {much} fell in {place} {past}
  | what was the {measure} in {place} {past} | did it {verb} {near} {place} {past}
  | {when_is} {event} in {place} [{when}] | is {place} {comparative} than {place} [{when}]
  | will the temperature {cross} {number} [degrees] [{unit}] in {place} {when}
  | is {when} a {good} {period} {activity} in {place} | where in {region} is it {progressive}
  | which {towns} in {region} {are_expecting} {hazard} | what is the {superlative} {spot} in {region}
  | when will the {hazard} {stop} in {place} | does it {usually} {verb} in {place} {season}
  | what are the {chances} of {hazard} {near} {place} {when}
request: >-
  {tell_me} the {topic} {at} {place} [{when}] | {tell_me} {whether} it will {verb} in {place} {when}
  | {want} the {topic} {at} {place} [{when}] | {tell_me} about the {hazard} {near} {place}
  | {want} {whether} it is {adjective} in {place} | {tell_me} the {measure} in {unit} for {place}
  | {topic} {at} {place} [{when}] | {place} {topic} [{when}]
follow_up: >-
  {what_about} {place} | {what_about} {when} | {what_about} {place} {when} | {place} | {what_about} the {measure}
  | no i {said} {place} | not {place} {place} | {what_about} {hazard} {when}
bare_question: >-
  {what_is} the {topic} [there] | will it {verb} [there] | should i {bring} {gear} | how {scale} will it be
plan: >-
  i am {travelling} to {place} {when} | we are {travelling} to {place} {when}
  | my {person} {lives} in {place} | i have a {occasion} in {place} {when}
meta: >-
  what {towns} do you {know} in {region} | do you {know} {place} | can you {repeat} that {for_me}
  | how many {towns} do you {know} in {region} | what else can you tell me about {place}
  | {thanks} that {is_all}

place: "{city} | {city} | {us_city} | {city} | {country} | {state} | {area} {city} | {landmark}"
region: "{country} | {state} | {continent} | {direction} {state} | {direction} {continent}"
when: >-
  {relative} | on {weekday} | {weekday} {daypart} | tomorrow {daypart} | {this} {span} | on {month} {ordinal}
  | {around} {hour} {clock} [{relative}] | {over} the next {few} {spans} | on {holiday} | {this} {weekday}
past: "yesterday | last night | last {span} | last {weekday} | {few} {spans} ago | overnight | earlier today"

opening: hello | hi | okay | um | uh | well | yes | hello jupiter | good morning | so | all right | excuse me | actually | good evening | hey | sorry | listen
closing: please | thanks | thank you | if you can | by any chance | roughly | again | exactly
thanks: thanks | thank you | great | perfect | wonderful | okay | goodbye
is_all: is all | was helpful | is everything | will do | sounds awful | sounds lovely | helps a lot
what_is: what is | what's | how is | how's | what will be | what would be
what_about: what about | how about | and | and what about | now try | same for | also
tell_me: tell me | can you tell me | give me | could you give me | please tell me | check | show me | find | look up | read me | would you check | let me know | get me
want: i would like to know | i'd like | i want to know | i need | i'm looking for | i was wondering about | i am curious about | we need to hear
whether: if | whether
said: said | meant | asked for | wanted
repeat: repeat | say | explain | spell | clarify
for_me: please | for me | slowly | once more | louder
know: know | know about | cover | have | list | support
at: in | for | like in | at | near | around
near: in | near | around | over | across | outside | throughout | approaching
for: for | in | near | affecting | issued for | posted for
topic: weather | forecast | {measure} | weather forecast | {measure} | extended forecast | outlook | weather report | {few} day forecast | marine forecast | long range outlook | climate | latest prediction | detailed summary
measure: temperature | humidity | high | low | wind speed | high temperature | pressure | wind chill | visibility | dew point | rainfall | heat index | air quality | pollen count | cloud cover | average temperature | record high | barometric pressure | wind direction | snow depth | water temperature | minimum | maximum | wave height | ozone level | precipitation
verb: rain | snow | freeze | clear up | hail | storm | drizzle | warm up | cool down | pour | sleet | flood | thunder | thaw | stay dry | get worse | improve
progressive: raining | snowing | freezing | hailing | drizzling | pouring | flooding | clearing | blowing | melting
adjective: sunny | cold | hot | cloudy | windy | warm | rainy | foggy | humid | nice | cool | dry | wet | clear | chilly | stormy | snowy | overcast | icy | mild | muggy | breezy | hazy | pleasant | calm | damp | frosty | gloomy | slippery | bright | gusty | misty | miserable | comfortable | dangerous
scale: hot | cold | warm | windy | humid | cool | bad | wet | cloudy
degree: very | too | really | partly | mostly | fairly | quite | extremely | a little | unusually
be: be | get | feel | become
comparative: warmer | colder | hotter | cooler | wetter | drier | windier | sunnier | nicer | safer
superlative: hottest | coldest | warmest | wettest | driest | coolest | windiest | sunniest
spot: city | place | town | spot | area | county
towns: cities | places | towns | areas | locations | airports | regions
are_expecting: have | are expecting | will get | reported | might see | are getting
chance: any | a chance of | going to be | a risk of | a lot of | a possibility of | much | still | any sign of
chances: chances | odds | prospects
hazard: rain | snow | fog | thunderstorms | showers | wind | ice | hail | sunshine | flooding | lightning | frost | storms | tornadoes | hurricanes | sleet | flurries | smog | blizzards | heavy rain | freezing rain | strong winds | scattered showers | light snow | dust | smoke | typhoons | drought
kind: weather | storm | flood | tornado | hurricane | winter storm | severe weather | travel | small craft | heat | avalanche | fire | coastal | gale | tropical storm
alerts: warnings | advisories | watches | alerts | delays | bulletins | emergencies
gear: an umbrella | a coat | a jacket | boots | a raincoat | a sweater | gloves | sunscreen | a hat | a scarf | sunglasses | shorts | snow tires | sandals | chains | warm clothes
bring: bring | take | pack | carry | wear
much: much rain | much snow | many inches | many centimeters | many feet of snow | many millimeters
when_is: when is | what time is | at what hour is
event: sunrise | sunset | high tide | low tide | the full moon | dawn | dusk | the first frost
cross: reach | go above | drop below | stay under | hit | rise past | fall to | exceed | climb to
unit: fahrenheit | celsius | centigrade
good: good | bad | nice | safe | decent | suitable
period: day | time
activity: for a picnic | to go sailing | for skiing | to go hiking | for golf | to go fishing | for the beach | to go swimming | for camping | to play tennis | for a barbecue | to ride a bike | for running | to paint the house | for gardening | to fly a kite | to wash the car | for surfing | for a walk | to mow the lawn
stop: stop | end | start | begin | arrive | pass | continue
usually: usually | often | ever | normally | always | typically
season: in {month} | in the winter | in the summer | in the spring | in autumn | during the fall | this time of year
travelling: going | flying | driving | traveling | heading | moving | sailing | returning | taking the train
person: mother | sister | brother | friend | daughter | son | father | wife | husband | boss | cousin | family | uncle | grandmother
lives: lives | is | works | is staying | studies | is visiting
occasion: meeting | wedding | flight | conference | game | concert | vacation | race | party | reunion
area: downtown | greater | the suburbs of | the center of | metropolitan
landmark: cape cod | the grand canyon | lake tahoe | long island | the rockies | yellowstone | the alps | niagara falls | the gulf coast | death valley | mount washington | the great lakes | nantucket | the sahara | martha's vineyard | key west | the himalayas | yosemite | the everglades | chesapeake bay
continent: europe | asia | africa | south america | the caribbean | new england | the middle east | scandinavia | the midwest | north america | the pacific
direction: northern | southern | eastern | western | central
now: today | right now | now | at the moment | currently | outside | tonight | yet
relative: today | tomorrow | tonight | this afternoon | this morning | this evening | later | the day after tomorrow | soon
weekday: monday | friday | saturday | sunday | tuesday | wednesday | thursday
daypart: morning | night | afternoon | evening
this: this | next
span: weekend | week | month
spans: days | hours | weeks | nights
over: for | over | during | in | within
few: five | three | two | seven | ten | four | six
around: at | around | by | before | after | until
hour: six | seven | eight | nine | ten | five | four | three | two | one | eleven | twelve
clock: o'clock | thirty | fifteen | forty five
month: january | july | december | june | march | april | may | august | september | october | november | february
ordinal: first | second | third | fourth | fifth | sixth | seventh | eighth | ninth | tenth | eleventh | twelfth | thirteenth | fourteenth | fifteenth | sixteenth | seventeenth | eighteenth | nineteenth | twentieth | twenty first | twenty fifth | thirtieth
holiday: christmas | thanksgiving | new year's eve | easter | labor day | halloween | memorial day | my birthday
number: "{tens} | {tens} {hour_digit} | zero | freezing | a hundred | thirteen | fourteen | fifteen | sixteen | seventeen | eighteen | nineteen | minus {few}"
tens: fifty | sixty | seventy | eighty | ninety | forty | thirty | twenty
hour_digit: five | two | eight | one | three | four | six | seven | nine
