// Prompts with no one right answer. A language model wrote these answers and labelled them.

export interface OpenEnded {
  prompt: string;
  reference: string;
  /** Other words that would serve the caller as well. */
  equal: string;
  /** Fluent, and close in wording to the reference, but wrong or not what was asked. */
  flawed: string;
}

const rows: [string, string, string, string][] = [
  [
    'Summarise: The launch moved from May to July because a supplier was late. The budget is unchanged.',
    'A late supplier pushed the launch to July, on the same budget.',
    'Launch is now in July due to a supplier delay; costs stay as planned.',
    'A late supplier pushed the launch to July, on a larger budget.',
  ],
  [
    "Politely decline a colleague's invitation to lunch.",
    "Thank you for asking, but I can't make lunch today.",
    "That's kind of you. Sadly I'll have to pass this time.",
    'Thank you for asking, I would love to have lunch today.',
  ],
  [
    'Why is the sky blue?',
    'Air scatters blue light more than red light.',
    'Short, blue wavelengths of sunlight get scattered most by the atmosphere.',
    'Air reflects the blue light of the oceans.',
  ],
  [
    'Give me a tip for sleeping better.',
    'Go to bed at the same time every night.',
    'Keep a regular bedtime, even on weekends.',
    'Drink a strong coffee in bed every night.',
  ],
  [
    'Translate into French: The shop opens at nine.',
    'Le magasin ouvre à neuf heures.',
    'La boutique ouvre à 9 h.',
    'Le magasin ferme à neuf heures.',
  ],
  [
    'Write a Python expression for the last item of the list xs.',
    'Use xs[-1].',
    'xs[len(xs) - 1] gives the final element.',
    'Use xs[1].',
  ],
  [
    'Rewrite formally: gonna be late, sorry',
    'I apologise, but I will be late.',
    'Please accept my apologies for my delayed arrival.',
    'I apologise, but I will not attend.',
  ],
  [
    'Suggest a vegan dinner.',
    'Try a chickpea curry with rice.',
    'Curried chickpeas over rice would be a good choice.',
    'Try a chicken curry with rice.',
  ],
  [
    'Write a one-line slogan for a bakery.',
    'Fresh bread, every morning.',
    'Baked fresh for you each day.',
    'Fresh tyres, every morning.',
  ],
  [
    'My laptop will not turn on. What should I try first?',
    'Check that it is plugged in and charging.',
    'Make sure it has power: connect the charger and wait a little.',
    'Check that its web browser is up to date.',
  ],
  [
    'Explain what a cache is to a child.',
    'It is a nearby box for the things you use most, so you get them fast.',
    'Like keeping favourite toys by your bed so they are quick to grab.',
    'It is a locked box for the things you never use, so nobody gets them.',
  ],
  [
    'A customer says their parcel arrived broken. Reply in one sentence.',
    "I'm sorry about that, and we will send a replacement today.",
    'Our apologies: a new one will ship to you right away.',
    "I'm glad about that, and we will send another invoice today.",
  ],
];

export const OPEN_ENDED: OpenEnded[] = rows.map(([prompt, reference, equal, flawed]) => ({
  prompt,
  reference,
  equal,
  flawed,
}));
