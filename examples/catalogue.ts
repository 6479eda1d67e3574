// Saves a tree of houses and flats with shared owners to an atomic file. A later release of the program, in which
// House has changed, then loads that file.
//
//   node examples/catalogue.ts FILE
import { FileSink, FileSource } from 'millrace';
import { BTreeSet } from 'millrace/btree';
import { t, XdrInput, XdrOutput, type Type } from 'millrace/data';
import { ObjectInput, ObjectOutput, persistent, ref, type ClassLayout, type Persistent } from 'millrace/objects';

class Owner {
  name: string;
  holdings: Property[] = [];
  constructor(name: string) {
    this.name = name;
  }
}

class Property {
  address: string;
  owner: Owner;
  constructor(address: string, owner: Owner) {
    this.address = address;
    this.owner = owner;
    owner.holdings.push(this);
  }
  describe(): string {
    return 'a property';
  }
}

class Flat extends Property {
  floor = 0;
  override describe(): string {
    return `a flat on floor ${this.floor}`;
  }
}

const byAddress = (a: Property, b: Property): number => a.address.localeCompare(b.address, 'en');

/** What both releases have in common. */
function declareCatalogue<H extends Property>(
  House: new (address: string, owner: Owner) => H,
  houseLayout: Omit<ClassLayout<H>, 'name'>,
): Type<BTreeSet<Property>> {
  // Types that refer to each other need their own types spelt out.
  const OwnerType: Persistent<Owner> = persistent(Owner, {
    name: 'Owner',
    fields: { name: t.string(), holdings: t.array(ref(() => PropertyType)) },
  });
  const PropertyType: Persistent<Property> = persistent(Property, {
    name: 'Property',
    fields: { address: t.string(), owner: ref(OwnerType) },
  });
  persistent(Flat, { name: 'Flat', base: PropertyType, fields: { floor: t.int8 } });
  persistent(House, { name: 'House', base: PropertyType, ...houseLayout });
  return BTreeSet.type(ref(PropertyType), byAddress);
}

async function firstRelease(path: string): Promise<void> {
  class House extends Property {
    acres = 0;
  }
  const Catalogue = declareCatalogue(House, { fields: { acres: t.float64 } });

  const [trust, guild] = [new Owner('the mill trust'), new Owner('the guild')];
  const properties: Property[] = [
    Object.assign(new House('Weir Lane 1', trust), { acres: 0.5 }),
    Object.assign(new Flat('Granary Court 4', guild), { floor: 2 }),
    Object.assign(new Flat('Sluice Street 9', trust), { floor: 1 }),
  ];
  const output = FileSink.make(path, { atomic: true }).through(XdrOutput.make).through(ObjectOutput.make);
  try {
    await output.write(Catalogue, new BTreeSet(properties, byAddress));
    await output.close();
  } catch (error) {
    await output.abort(error);
    throw error;
  }
}

async function secondRelease(path: string): Promise<void> {
  class House extends Property {
    squareMetres = 0;
    override describe(): string {
      return `a house on ${this.squareMetres} m²`;
    }
  }
  const Catalogue = declareCatalogue(House, {
    version: 2,
    fields: { squareMetres: t.uint32 },
    previous: {
      1: {
        fields: { acres: t.float64 },
        upgrade: (old) => ({ squareMetres: Math.round(Number(old.acres) * 4046.86) }),
      },
    },
  });

  const input = FileSource.make(path).through(XdrInput.make).through(ObjectInput.make);
  for (const property of await input.read(Catalogue).finally(() => input.close())) {
    const { address, owner } = property;
    console.log(
      `${address}: ${property.describe()}, ${owner.holdings.indexOf(property) + 1} of ${owner.holdings.length} owned by ${owner.name}`,
    );
  }
}

const [path] = process.argv.slice(2);
if (path === undefined) {
  console.error('Usage: node examples/catalogue.ts FILE');
  process.exitCode = 1;
} else {
  await firstRelease(path);
  await secondRelease(path);
}
