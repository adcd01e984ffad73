// The items, as item_data.py stores them. A row is an item's place in each column.

const data = JSON.parse(document.getElementById("data").textContent);
const unpacked = new Map();

/** An empty cell is 0, and "?" is NaN. */
function parseNumbers(text) {
  return text.split(",").map(Number);
}

/** A column's values, unpacked when first asked for. */
function values(name) {
  if (!unpacked.has(name)) {
    const { numbers, texts, codes } = data.columns[name];
    unpacked.set(name, texts ? codes.map((code) => texts[code]) : parseNumbers(numbers));
  }
  return unpacked.get(name);
}

function isNumeric(name) {
  return "numbers" in data.columns[name];
}

/** An item's value as text; empty if the plan has no such column. */
function shown(name, row) {
  if (!(name in data.columns)) return "";
  const value = values(name)[row];
  if (!isNumeric(name)) return value;
  return Number.isNaN(value) ? data.noValue : formats[data.columns[name].kind](value);
}
