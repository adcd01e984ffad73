// An item's months ahead: its stock as a line, its arrivals as bars, and the figures below them.

function drawProjection(svg, { stock, arrivals }, labels) {
  const { width, height } = svg.getBoundingClientRect();
  const top = roundTop(Math.max(...stock, ...arrivals, 0) || 1);
  const least = Math.min(...stock, 0);
  const bottom = least < 0 ? -roundTop(-least) : 0;
  const step = (width - MARGIN.left) / labels.length;
  const x = (month) => MARGIN.left + month * step;
  const y = (value) => MARGIN.top + ((height - MARGIN.bottom - MARGIN.top) * (top - value)) / (top - bottom);

  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.replaceChildren();
  if (bottom < 0) {
    addShape(svg, "rect", { class: "owed", x: x(0), width: width - x(0), y: y(0), height: y(bottom) - y(0) });
  }
  drawRules(svg, [top, 0, bottom].filter((tick) => !tick || Math.abs(y(tick) - y(0)) > 12), y, width);
  const monthsPerLabel = Math.ceil(LABEL_WIDTH / step);
  labels.forEach((label, month) => {
    if (month % monthsPerLabel === 0) addShape(svg, "text", { x: x(month), y: height - 5 }, label);
    const box = { x: x(month + 0.2), width: step * 0.6, y: y(arrivals[month]), height: y(0) - y(arrivals[month]) };
    addShape(svg, "rect", { class: "band", ...box });
  });
  const points = stock.map((value, month) => `${x(month + 0.5)},${y(value)}`);
  addShape(svg, "polyline", { class: "stock", points: points.join(" ") });
}

function showProjection(row) {
  if (!data.projection) return;
  const { labels, figures } = data.projection;
  const own = Object.fromEntries(Object.entries(figures).map(([name, rows]) => [name, parseNumbers(rows[row])]));
  drawProjection(document.getElementById("projection"), own, labels);
  const lines = labels.map((label, month) => {
    const line = element("tr");
    line.append(element("th", label));
    for (const { dataset } of document.querySelectorAll("#months [data-figure]")) {
      line.append(element("td", formats.quantity(own[dataset.figure][month]), "number"));
    }
    return line;
  });
  document.querySelector("#months tbody").replaceChildren(...lines);
}
