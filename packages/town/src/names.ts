import type { Random } from '@pairway/arrays';

const words = (text: string): string[] => text.trim().split(/\s+/);

const HEADS = words(`
  Alder Amber Apple Ash Aspen Barley Beech Birch Bramble Briar Cedar Cherry Clover Copper Elder Elm Fair Fern Finch Fox
  Hazel Heather Heron Holly Honey Ivy Lark Laurel Linden Maple Marl Oak Otter Pear Plover Robin Rose Rowan Silver Willow`);
const TAILS = words(`
  bank bourne brook bury combe cote croft dale dene field ford gate haven holme hurst ley mead mere ridge stead
  thorpe vale wick wood`);
const QUALIFIERS = ['', ...words('Upper Lower Little Great Old New North South East West High Long Far Nether')];
const LANDMARKS = words(`
  Market Green Square Library School Park Cross Chapel Mill Gardens Hall Corner Common Baths Clinic Orchard Parade
  Theatre College Arcade Fountain Terrace Court Meadow Lodge Forge Museum Bakery Rise Close Walk Tower Grove Yard Inn`);

/** Gives a different name at every call: the stop's district, and then a landmark there. */
export function stopNamer(random: Random): (district: number) => string {
  const stems = random.permutation(HEADS.length * TAILS.length);
  const districts = new Map<number, { name: string; stopCount: number; firstLandmark: number }>();

  const districtName = (index: number): string => {
    const stem = stems[index % stems.length];
    const name = HEADS[stem % HEADS.length] + TAILS[Math.floor(stem / HEADS.length)];
    const round = Math.floor(index / stems.length);
    return numbered(`${QUALIFIERS[round % QUALIFIERS.length]} ${name}`.trim(), round / QUALIFIERS.length);
  };

  return (id) => {
    const district = districts.get(id) ?? {
      name: districtName(districts.size),
      stopCount: 0,
      firstLandmark: random.below(LANDMARKS.length),
    };
    districts.set(id, district);
    const turn = district.stopCount++;
    const landmark = LANDMARKS[(district.firstLandmark + turn) % LANDMARKS.length];
    return numbered(`${district.name} ${landmark}`, turn / LANDMARKS.length);
  };
}

/** Keeps a name unique once its list of words has been used up `rounds` times. */
const numbered = (name: string, rounds: number): string => (rounds < 1 ? name : `${name} ${Math.floor(rounds) + 1}`);
