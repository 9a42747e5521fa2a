/** A route for each domain of CLINC150. The descriptions are model-written, from the names of each domain's intents. */
export const CLINC_ROUTES: Record<string, string> = {
  travel:
    'Travel: booking flights, booking hotels, renting a car, carry-on rules, exchange rates, flight status, visas, lost luggage, plug types abroad, time zones, translating phrases, travel alerts, telling the bank about a trip, things to see, vaccines for a trip.',
  banking:
    'Banking: a blocked account, account balance, how much a bill is, when a bill is due, freezing an account, interest rates, minimum payments, ordering checks, paying bills, changing a PIN, reporting fraud, routing numbers, spending history, recent transactions, transferring money.',
  utility:
    'Everyday tools: setting an alarm, arithmetic, the date, definitions of words, finding my phone, flipping a coin, making a call, converting units, rolling dice, sharing my location, spelling a word, sending a text, the time, setting a timer, the weather.',
  small_talk:
    'Small talk with the assistant: are you a bot, do you have pets, fun facts, saying goodbye, greetings, how old you are, the meaning of life, telling jokes, saying thanks, your hobbies, what I can ask you, your name, where you are from, who you work for, who made you.',
  work: 'Work and employment: direct deposit, my salary, health insurance benefits, changing insurance, my meetings, the next holiday, payday, vacation days left, requesting time off, the status of a vacation request, days off used, rolling over a 401k, scheduling a meeting, taxes, W-2 forms.',
  credit_cards:
    'Credit cards: the status of a card application, APR, a declined card, credit limit, raising a credit limit, credit score, a damaged card, card expiration date, improving credit, foreign transaction fees, applying for a new card, redeeming rewards, waiting for a replacement card, reporting a lost card, reward points balance.',
  meta: 'Controlling the assistant: cancel that, changing its accent, changing its name, changing language, speaking faster or slower, changing what it calls me, changing volume, answering maybe, answering no, repeating what it said, resetting settings, syncing a device, what my name is, whisper mode, answering yes.',
  home: 'Home life: checking the calendar, updating the calendar, skipping to the next song, ordering things online, order status, playing music, my reminders, setting a reminder, the shopping list, adding to the shopping list, smart home devices, the to-do list, updating the to-do list, editing playlists, what song this is.',
  auto_and_commute:
    'Cars and commuting: my current location, directions, how long a drive takes, how much gas is left, which fuel to use, jump-starting a car, the last car service, gas mileage, how to change oil, when to change oil, scheduling car maintenance, changing tires, tire pressure, traffic, getting an Uber.',
  kitchen_and_dining:
    'Cooking and dining: whether a restaurant takes reservations, calories, cancelling a reservation, confirming a reservation, cooking times, how long food keeps, how busy a restaurant is, substituting ingredients, ingredients for a dish, meal suggestions, nutrition facts, recipes, booking a table, restaurant reviews, restaurant suggestions.',
};
