# Coffee orders. The slots' names and values are those of Picovoice's speech-to-intent benchmark.
format: angie-domain 1
intents: {ORDER: orderDrink}
typed_only: [oz]
slots:
  SIZE: size
  ROAST: roast
  SHOTS: numberOfShots
  DRINK: coffeeDrink
  MILK: milkAmount
  SUGAR: sugarAmount
# An order names each of these once.
features:
  SIZE: {needs: size=open, sets: size=given}
  ROAST: {needs: roast=open, sets: roast=given}
  SHOTS: {needs: shots=open, sets: shots=given}
