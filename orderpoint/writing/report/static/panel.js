// The panel that a click on an item opens.

const panel = document.getElementById("panel");

function openItem(row) {
  const valueOf = (name) => shown(name, row);
  for (const place of panel.querySelectorAll("[data-column]")) {
    place.textContent = valueOf(place.dataset.column);
  }
  for (const place of panel.querySelectorAll("[data-text]")) {
    place.textContent = fill(place.dataset.text, valueOf);
    place.hidden = "needs" in place.dataset && !valueOf(place.dataset.needs);
  }
  const steps = data.steps.flatMap(({ title, texts, codes }) => [
    element("dt", title),
    element("dd", fill(texts[codes[row]], valueOf)),
  ]);
  document.getElementById("workings").replaceChildren(...steps);

  const bars = parseNumbers(data.history.bars[row]);
  document.getElementById("unknown").hidden = !bars.some(Number.isNaN);
  panel.showModal();
  drawHistory(document.getElementById("history"), row, bars);
  showProjection(row);
}

document.querySelector("main").addEventListener("click", ({ target }) => {
  const line = target.closest("[data-row]");
  const selectingText = !target.closest("button") && !getSelection().isCollapsed;
  if (line && !selectingText) openItem(Number(line.dataset.row));
});

// A click beside the panel lands on the dialog itself.
panel.addEventListener("click", ({ target }) => {
  if (target === panel || target.id === "close") panel.close();
});
