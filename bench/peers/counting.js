// Raises meters and counts the writes, through a hook or by hand as the argument says. The checksum is the count.

/** @typedef {{level: number}} Meter */

const tally = { writes: 0 };

/** @type {ProxyHandler<Meter>} */
const counter = {
  set(meter, slot, value) {
    tally.writes += 1;
    meter[slot] = value;
    return true;
  },
};

/** @type {(meters: Meter[]) => void} */
function throughHook(meters) {
  for (const meter of meters) meter.level += 1;
}

/** @type {(meters: Meter[]) => void} */
function byHand(meters) {
  for (const meter of meters) {
    tally.writes += 1;
    meter.level += 1;
  }
}

const hooked = process.argv[2] === "hook";
/** @type {Meter[]} */
const meters = Array.from({ length: 500 }, () => (hooked ? new Proxy({ level: 0 }, counter) : { level: 0 }));
const raise = hooked ? throughHook : byHand;
for (let round = 0; round < 5; round++) {
  tally.writes = 0;
  const start = process.hrtime.bigint();
  for (let sweep = 0; sweep < (hooked ? 5000 : 100000); sweep++) raise(meters);
  console.log(`${tally.writes} ${process.hrtime.bigint() - start}`);
}
