// A list: its filters, its selection, its edited quantities and its keys.

const SEARCH_MILLISECONDS = 150;
const EDITS = `quantities of plan ${main.dataset.plan}`;
const list = { selected: new Set(), whole: false, cursor: -1, hadFocus: false, typing: 0 };
// Kept for this tab, so that an edit outlasts a look at the next page of the list.
const quantities = new Map(JSON.parse(sessionStorage.getItem(EDITS) ?? "[]"));

const rows = () => [...main.querySelectorAll("tr[data-key]")];
const codeOf = (row) => JSON.parse(row.dataset.key)[0];

/** The selected rows or, with "all", every row that the filters leave. */
function selection(scope) {
  const edited = { quantities: Object.fromEntries(main.querySelector("[data-quantity]") ? quantities : []) };
  if (scope === "all" || list.whole) {
    return { listing: JSON.parse(main.querySelector(".selection").dataset.listing), ...edited };
  }
  return { rows: [...list.selected].map((key) => JSON.parse(key)), ...edited };
}

function showSelection() {
  const bar = main.querySelector(".selection");
  if (!bar) return;
  for (const row of rows()) {
    row.querySelector("[data-select]").checked = list.selected.has(row.dataset.key);
  }
  const count = list.whole ? Number(bar.dataset.total) : list.selected.size;
  const [output, wholePage] = [bar.querySelector("output"), main.querySelector("[data-select-page]")];
  wholePage.checked = list.selected.size === rows().length;
  wholePage.indeterminate = count > 0 && !wholePage.checked;
  output.textContent = fill(output.dataset.text, () => formats.whole(count));
  bar.querySelector("[data-select-all]")?.toggleAttribute("hidden", list.whole);
  bar.hidden = !count;
}

function select(some, selected) {
  for (const { dataset } of some) list.selected[selected ? "add" : "delete"](dataset.key);
  list.whole = false;
  showSelection();
}

function showQuantity(input) {
  const row = input.closest("tr");
  const value = input.valueAsNumber * parseFloat(input.dataset.price);
  input.classList.toggle("chosen", quantities.has(codeOf(row)));
  if (Number.isFinite(value)) row.querySelector(".stake").textContent = formats.money(value);
}

function keepQuantities() {
  sessionStorage.setItem(EDITS, JSON.stringify([...quantities]));
}

function restoreList() {
  const present = new Set(rows().map((row) => row.dataset.key));
  list.selected = new Set([...list.selected].filter((key) => present.has(key)));
  list.whole &&= list.selected.size > 0;
  for (const input of main.querySelectorAll("[data-quantity]")) {
    const edited = quantities.get(codeOf(input.closest("tr")));
    if (edited === undefined) continue;
    input.value = edited;
    showQuantity(input);
  }
  showSelection();
  // The chosen supplier or tab may lie beyond the edge of its own scrolling list.
  for (const chosen of main.querySelectorAll(":is(.tabs, .sources) [aria-current]")) {
    const holder = chosen.closest(".tabs, .sources");
    const [own, room] = [chosen.getBoundingClientRect(), holder.getBoundingClientRect()];
    holder.scrollBy(Math.max(own.right - room.right, 0), Math.max(own.bottom - room.bottom, 0));
  }
  if (list.cursor >= 0) moveTo(list.cursor, list.hadFocus);
}

function moveTo(place, withFocus = true) {
  const all = rows();
  list.cursor = Math.min(Math.max(place, 0), all.length - 1);
  all.forEach((row, each) => row.classList.toggle("cursor", each === list.cursor));
  if (withFocus) all[list.cursor]?.focus();
}

/** In the panel, to the next item. If the one shown has left the list, that is in its place. */
function step(by) {
  const current = rows()[list.cursor];
  const hasLeft = panel.open && current && codeOf(current) !== itemState().code;
  moveTo(list.cursor + (hasLeft && by > 0 ? 0 : by), !panel.open);
  if (panel.open && rows()[list.cursor]) showItem(codeOf(rows()[list.cursor])).catch(complain);
}

function applyFilters(form) {
  const address = new URL(location.href);
  for (const [name, value] of [...new FormData(form), ["page", ""]]) {
    if (value) address.searchParams.set(name, value);
    else address.searchParams.delete(name);
  }
  history.replaceState(null, "", address);
  Object.assign(list, { selected: new Set(), whole: false, cursor: -1 });
  refresh({ regions: true }).catch(complain);
}

/** With nothing selected, a key acts on the row at the cursor. */
function pressShortcut(key) {
  if (panel.open && key === "o") return document.getElementById("override").elements.value.focus();
  const button = (panel.open ? panel : main).querySelector(`[data-shortcut="${key}"]`);
  if (button && !panel.open && !list.selected.size && list.cursor >= 0) select([rows()[list.cursor]], true);
  if (panel.open || list.selected.size) button?.click();
}

const KEYS = {
  "/": () => document.getElementById("search")?.select(),
  j: () => step(1),
  k: () => step(-1),
  x: (row) => row && !panel.open && select([row], !list.selected.has(row.dataset.key)),
  u: () => toast.matches(":popover-open") && !undoButton.hidden && undoButton.click(),
  ...Object.fromEntries([..."ado"].map((key) => [key, () => pressShortcut(key)])),
};
const KEYS_ON_A_ROW = {
  ArrowDown: KEYS.j,
  ArrowUp: KEYS.k,
  " ": KEYS.x,
  Enter: (row) => showItem(codeOf(row)).catch(complain),
  Escape: () => select(rows(), false),
};

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || target.closest("dialog.small")) return;
  const typing = target.matches("input:not([type=checkbox]), select");
  let act = target.matches("tr[data-key]") ? KEYS_ON_A_ROW[key] : undefined;
  if (target.id === "search" && ["ArrowDown", "Enter"].includes(key)) act = () => moveTo(0);
  act ??= typing ? undefined : KEYS[key];
  if (!act || (event.repeat && "adu".includes(key))) return;
  event.preventDefault();
  act(rows()[list.cursor]);
});

main.addEventListener("input", ({ target }) => {
  if (target.matches("[data-quantity]")) {
    const code = codeOf(target.closest("tr"));
    if (target.value === target.defaultValue) quantities.delete(code);
    else quantities.set(code, target.value);
    keepQuantities();
    showQuantity(target);
  } else if (target.form && "filter" in target.form.dataset) {
    clearTimeout(list.typing);
    list.typing = setTimeout(applyFilters, SEARCH_MILLISECONDS, target.form);
  }
});

main.addEventListener("click", ({ target, shiftKey }) => {
  const row = target.closest("tr[data-key]");
  if (target.matches("[data-select-page]")) select(rows(), target.checked);
  if (target.matches("[data-select-all]")) {
    select(rows(), true);
    list.whole = true;
    showSelection();
  }
  if (!row) return;
  const place = rows().indexOf(row);
  if (target.closest(".tick")) {
    const from = shiftKey && list.cursor >= 0 ? list.cursor : place;
    select(rows().slice(Math.min(from, place), Math.max(from, place) + 1), !list.selected.has(row.dataset.key));
  } else if (!target.closest("input, button") && getSelection().isCollapsed) {
    showItem(codeOf(row)).catch(complain);
  }
  moveTo(place, false);
});

panel.addEventListener("click", ({ target }) => target.dataset.step && step(Number(target.dataset.step)));
panel.addEventListener("close", () => rows()[list.cursor]?.focus({ preventScroll: true }));

main.addEventListener("decided", ({ detail: { settled = [] } }) => {
  for (const code of settled) quantities.delete(code);
  keepQuantities();
  select(rows(), false);
});
main.addEventListener("redrawing", () => {
  list.hadFocus = !panel.open && !document.activeElement.matches("input, select");
});
main.addEventListener("redrawn", restoreList);
restoreList();
