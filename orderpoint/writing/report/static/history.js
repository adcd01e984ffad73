// An item's demand as bars, and after them its forecast as an average for each bar.

const MARGIN = { left: 46, top: 10, bottom: 22 };
const WIDEST_FORECAST = 0.35;
const LABEL_WIDTH = 95;

function addShape(parent, tag, attributes, text = "") {
  const shape = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.textContent = text;
  return parent.appendChild(shape);
}

/** A round number at or above the value, whose half is round too. */
function roundTop(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 3, 4, 6, 8, 10].find((times) => times * power >= value * (1 - 1e-9));
}

function drawRules(svg, ticks, y, width) {
  const compact = new Intl.NumberFormat(locale, { notation: "compact" }).format;
  for (const tick of new Set(ticks)) {
    addShape(svg, "line", { class: "rule", x1: MARGIN.left, x2: width, y1: y(tick), y2: y(tick) });
    addShape(svg, "text", { x: MARGIN.left - 6, y: y(tick) + 4, "text-anchor": "end" }, compact(tick));
  }
}

function drawHistory(svg, row, bars) {
  const { days, labels } = data.history;
  const barsAhead = values("horizon_days")[row] / days;
  const [low, mean, high] = ["forecast_low", "forecast_mean", "forecast_high"].map(
    (name) => Math.max(values(name)[row], 0) / barsAhead,
  );
  const { width, height } = svg.getBoundingClientRect();
  const drawnAhead = Math.min(Math.max(barsAhead, bars.length / 15), bars.length * WIDEST_FORECAST);
  const step = (width - MARGIN.left) / (bars.length + drawnAhead);
  const top = roundTop(Math.max(high, mean, ...bars.filter(Number.isFinite)) || 1);
  const floor = height - MARGIN.bottom;
  const x = (bar) => MARGIN.left + bar * step;
  const y = (value) => floor - ((floor - MARGIN.top) * value) / top;
  const addBox = (kind, left, span, from, to) =>
    addShape(svg, "rect", { class: kind, x: left, width: span, y: to, height: from - to });

  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.replaceChildren();
  drawRules(svg, [0, top / 2, top], y, width);
  const barsPerLabel = [1, 2, 3, 4, 6, 12, 24, 36, 52].find((n) => n * step >= LABEL_WIDTH) ?? 52;
  bars.forEach((value, bar) => {
    if (bar % barsPerLabel === 0) addShape(svg, "text", { x: x(bar), y: height - 5 }, labels[bar]);
    if (Number.isNaN(value)) addBox("unknown", x(bar), step, floor + 3, floor - 2);
    if (value > 0) {
      const box = addBox("bar", x(bar), step * 0.8, floor, Math.min(y(value), floor - 1));
      addShape(box, "title", {}, `${labels[bar]}: ${formats.quantity(value)}`);
    }
  });
  addBox("band", x(bars.length), drawnAhead * step, y(low), y(high));
  addBox("mean", x(bars.length), drawnAhead * step, y(mean) + 1, y(mean) - 1);
}
