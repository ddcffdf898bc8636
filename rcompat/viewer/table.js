// The table behind the panels: its columns, and which rows pass the filters, in which order.
"use strict";

const SHOWN_DIGITS = 6;
const MISSING = "(missing)";

class NumberColumn {
  constructor({ name, description, numbers }) {
    Object.assign(this, { name, description, values: Float64Array.from(numbers, Number) });
  }

  static format(value) {
    if (Number.isNaN(value)) return MISSING;
    if (Number.isInteger(value) && Math.abs(value) < 1e15) return String(value);
    const rounded = Number(value.toPrecision(SHOWN_DIGITS));
    return Math.abs(value) < 1e-3 ? rounded.toExponential() : String(rounded);
  }

  text(row) {
    return NumberColumn.format(this.values[row]);
  }

  sortKeys() {
    return this.values;
  }

  range() {
    const known = this.values.filter((value) => !Number.isNaN(value)).sort();
    return [known[0] ?? NaN, known.at(-1) ?? NaN];
  }

  // A bound of NaN is one that the reader left empty.
  between(least, most) {
    if (Number.isNaN(least) && Number.isNaN(most)) return () => true;
    const low = Number.isNaN(least) ? -Infinity : least;
    const high = Number.isNaN(most) ? Infinity : most;
    return (row) => this.values[row] >= low && this.values[row] <= high;
  }
}

class TextColumn {
  constructor({ name, description, levels, codes }) {
    this.missing = levels.length;
    this.codes = Int32Array.from(codes, (code) => (code < 0 ? this.missing : code));
    this.levels = [...levels, MISSING];
    this.counts = new Int32Array(this.levels.length);
    for (const code of this.codes) this.counts[code] += 1;
    Object.assign(this, { name, description });
  }

  text(row) {
    return this.levels[this.codes[row]];
  }

  // The codes that occur, with "Curve 2" before "Curve 10" and the missing value last.
  orderedCodes() {
    if (!this.ordered) {
      const names = this.levels.slice(0, this.missing);
      const allNumbers = names.every((name) => Number.isFinite(Number(name)));
      const compare = allNumbers ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
      this.ordered = [...names.keys()].sort((a, b) => compare(names[a], names[b]));
      if (this.counts[this.missing]) this.ordered.push(this.missing);
    }
    return this.ordered;
  }

  sortKeys() {
    const ranks = new Float64Array(this.levels.length);
    this.orderedCodes().forEach((code, rank) => (ranks[code] = rank));
    ranks[this.missing] = NaN;
    return Float64Array.from(this.codes, (code) => ranks[code]);
  }

  codesContaining(text) {
    const wanted = text.toLowerCase();
    return this.orderedCodes().filter((code) => this.levels[code].toLowerCase().includes(wanted));
  }

  among(codes) {
    const wanted = new Set(codes);
    return (row) => wanted.has(this.codes[row]);
  }
}

function makeColumn(packed) {
  return packed.numbers ? new NumberColumn(packed) : new TextColumn(packed);
}

function selectRows(count, filters, sorts) {
  const rows = [...Array(count).keys()].filter((row) => filters.every((passes) => passes(row)));
  const keys = sorts.map(({ column, descending }) => [column.sortKeys(), descending ? -1 : 1]);
  return rows.sort((first, second) => {
    for (const [values, direction] of keys) {
      const a = values[first], b = values[second];
      if (a < b) return -direction;
      if (a > b) return direction;
      if (Number.isNaN(a) !== Number.isNaN(b)) return Number.isNaN(a) ? 1 : -1;
    }
    return first - second;
  });
}
