// The table of items: search, filters, sorting and pages.

const PAGE_SIZE = 25;
const section = document.getElementById("items");
const headings = [...section.querySelectorAll("thead th")];
const [searchBox, showBox, classBox, range, previous, next] = [
  "search", "show", "class", "range", "previous", "next",
].map((id) => document.getElementById(id));
// Only a plan of several stores has these. Each is named after the column that it filters.
const placeBoxes = [...section.querySelectorAll("#store, #part")];

const FILTERS = {
  all: () => true,
  order: (row) => values("order_quantity")[row] > 0 && !shown("supplied_by", row),
  transfer: (row) =>
    ["shipped_by_depot", "moved_in"].some((name) => name in data.columns && values(name)[row] > 0),
  risk: (row) => data.atRisk[row],
  excess: (row) => values("excess_stock")[row] > 0,
  notes: (row) => values("notes")[row],
};

const state = { sorted: [], matching: [], page: 0, searchTexts: null };

function sortBy(name, descending) {
  const column = values(name);
  const sign = descending ? -1 : 1;
  const collate = new Intl.Collator(locale, { numeric: true }).compare;
  const compare = isNumeric(name)
    ? (a, b) => Number.isNaN(a) - Number.isNaN(b) || sign * (a - b) || 0
    : (a, b) => sign * collate(a, b);
  state.sorted = [...column.keys()].sort((a, b) => compare(column[a], column[b]));
  for (const heading of headings) {
    const direction = descending ? "descending" : "ascending";
    heading.ariaSort = heading.dataset.column === name ? direction : null;
  }
  applyFilters();
}

function searchText(row) {
  state.searchTexts ??= values("item").map((_, each) =>
    fold(["item", "description", "supplier", "route"].map((name) => shown(name, each)).join("\n")),
  );
  return state.searchTexts[row];
}

function applyFilters() {
  const typed = searchBox.value.trim();
  const words = fold(typed).split(/\s+/).filter(Boolean);
  const [passes, inClass] = [FILTERS[showBox.value], classBox.value];
  const places = placeBoxes.map(({ id, value }) => [id, fold(value.trim())]).filter(([, is]) => is);
  const matching = state.sorted.filter(
    (row) =>
      passes(row) &&
      places.every(([name, is]) => fold(values(name)[row]) === is) &&
      values("class")[row].startsWith(inClass) &&
      words.every((word) => searchText(row).includes(word)),
  );
  // A code typed in full comes before the longer codes that contain it.
  const exact = matching.findIndex((row) => values("item")[row] === typed);
  if (exact > 0) matching.unshift(...matching.splice(exact, 1));
  state.matching = matching;
  showPage(0);
}

function itemLine(row) {
  const line = element("tr", "", data.atRisk[row] ? "at-risk" : "");
  line.dataset.row = row;
  const name = Object.assign(element("th"), { scope: "row" });
  name.append(
    element("button", shown("item", row), "link"),
    element("small", shown("description", row)),
  );
  const cell = ({ dataset, className }) => element("td", shown(dataset.column, row), className);
  line.append(name, ...headings.slice(1).map(cell));
  return line;
}

function showPage(page) {
  const total = state.matching.length;
  const start = page * PAGE_SIZE;
  const rows = state.matching.slice(start, start + PAGE_SIZE);
  section.querySelector("tbody").replaceChildren(...rows.map(itemLine));
  const counts = { first: start + 1, last: start + rows.length, total };
  const { some, none } = range.dataset;
  range.textContent = total ? fill(some, (name) => formats.whole(counts[name])) : none;
  previous.disabled = page === 0;
  next.disabled = counts.last >= total;
  state.page = page;
}

/** Answers "See all", and a click on a class in the grid. */
function jumpToTable({ show = "all", class: inClass = "" }) {
  [searchBox.value, showBox.value, classBox.value] = ["", show, inClass];
  for (const box of placeBoxes) box.value = "";
  sortBy(show === "risk" ? "stockout_chance" : section.dataset.orderBy, true);
  section.scrollIntoView();
  (inClass ? classBox : showBox).focus({ preventScroll: true });
}

for (const heading of headings) {
  const name = heading.dataset.column;
  heading.addEventListener("click", () =>
    sortBy(name, heading.ariaSort ? heading.ariaSort === "ascending" : isNumeric(name)),
  );
}
for (const button of document.querySelectorAll("[data-show], [data-class]")) {
  button.addEventListener("click", () => jumpToTable(button.dataset));
}
for (const box of [searchBox, showBox, classBox, ...placeBoxes]) {
  box.addEventListener("input", applyFilters);
}
previous.addEventListener("click", () => showPage(state.page - 1));
next.addEventListener("click", () => showPage(state.page + 1));

sortBy(section.dataset.orderBy, true);
