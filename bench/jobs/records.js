import { createReadStream } from 'node:fs';
import { t } from '../../dist/data/index.js';
import { DecodingInput, FileSource } from '../../dist/index.js';
import { RecordInput } from '../../dist/records/index.js';
import { fixture, seeded } from '../fixtures.js';

const Order = t.struct({
  id: t.int32,
  customer: t.string(),
  city: t.string(),
  quantity: t.int32,
  price: t.float64,
  weight: t.float64,
  paid: t.bool,
});

const CUSTOMERS = ['Northern Grain Company', 'Wheel and Sons', 'The Old Bakery', 'Riverside Flour', '"Oats, Rye & Co"'];
const CITIES = ['Leeds', 'Rotterdam', 'Porto', 'San Francisco', 'Oslo', 'Buenos Aires'];

/** One customer in five needs quotes. */
function ordersFixture(rows) {
  return fixture(`orders-${rows}.csv`, function* () {
    const random = seeded(1);
    const below = (count) => Math.floor(random() * count);
    const row = (id) =>
      `${id},${CUSTOMERS[below(5)]},${CITIES[below(6)]},${below(1000)},${below(1e5) / 100},${below(1e7) / 1e4},${below(2) === 1}\n`;
    yield 'id,customer,city,quantity,price,weight,paid\n';
    for (let id = 0; id < rows; id += 1000) yield Array.from({ length: 1000 }, (_, index) => row(id + index)).join('');
  });
}

/** Uses every field, so that the sides can be checked against each other. */
function orderTally() {
  const tally = { rows: 0, chars: 0, sum: 0, paid: 0 };
  const visit = (order) => {
    tally.rows++;
    tally.chars += order.customer.length + order.city.length;
    tally.sum += order.id + order.quantity * order.price + order.weight;
    if (order.paid === true) tally.paid++;
  };
  return { tally, visit };
}

const millrace =
  (file, row = Order, makeTally = orderTally) =>
  () =>
  async () => {
    const { tally, visit } = makeTally();
    await RecordInput.make(FileSource.make(file.path).through(DecodingInput.make), row).forEach(visit);
    return tally;
  };

const udsv = (file) => async () => {
  const { inferSchema, initParser } = await import('udsv');
  return async () => {
    const { tally, visit } = orderTally();
    let parser;
    for await (const chunk of createReadStream(file.path, 'utf8')) {
      parser ??= initParser(inferSchema(chunk));
      parser.chunk(chunk, parser.typedObjs, visit);
    }
    parser.end();
    return tally;
  };
};

const papaParse =
  (file, dynamicTyping = true, makeTally = orderTally) =>
  async () => {
    const { default: Papa } = await import('papaparse');
    return () =>
      new Promise((resolve, reject) => {
        const { tally, visit } = makeTally();
        Papa.parse(createReadStream(file.path, 'utf8'), {
          header: true,
          dynamicTyping,
          skipEmptyLines: true,
          chunk: ({ data }) => data.forEach(visit),
          complete: () => resolve(tally),
          error: reject,
        });
      });
  };

/** As `orderTally`, for rows of strings. */
function textTally() {
  const tally = { rows: 0, chars: 0 };
  const visit = ({ id, customer, city, quantity, price, weight, paid }) => {
    tally.rows++;
    tally.chars +=
      id.length + customer.length + city.length + quantity.length + price.length + weight.length + paid.length;
  };
  return { tally, visit };
}

const orders = ordersFixture(500_000);
const manyOrders = ordersFixture(5_000_000);

export default [
  {
    name: '`forEach` over 500,000 typed CSV rows',
    needs: [orders],
    sides: { millrace: millrace(orders), uDSV: udsv(orders), 'Papa Parse': papaParse(orders) },
    atLeast: { uDSV: 1, 'Papa Parse': 1.5 },
  },
  {
    name: '`forEach` over 500,000 CSV rows of unknown columns',
    needs: [orders],
    sides: {
      millrace: millrace(orders, t.record(t.string()), textTally),
      'Papa Parse': papaParse(orders, false, textTally),
    },
    atLeast: { 'Papa Parse': 2 },
  },
  {
    name: 'Typed CSV rows, 500,000 and 5,000,000',
    needs: [orders, manyOrders],
    sizes: { small: millrace(orders), large: millrace(manyOrders) },
  },
];
