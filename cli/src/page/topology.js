// Draws the switches from left to right by their distance from the first, each with its devices below it.

const BOX = { width: 84, height: 17, column: 124, row: 21, indent: 14, margin: 8, letters: 13 };

/** @returns {{x: number, y: number}[]} */
function placeNodes() {
  /** @type {number[][]} */
  const neighbours = data.nodes.map(() => []);
  for (const wire of data.wires) neighbours[wire.from].push(wire.to);
  /** @type {{x: number, y: number}[]} */
  const places = [];
  let bottom = 0;
  for (let root = 0; root < data.nodes.length; root++) {
    /** A switch, its column, and its row, or null for a new branch below everything so far.
     * @type {[number, number, number | null][]} */
    const open = places[root] ? [] : [[root, 0, null]];
    for (let next = open.pop(); next; next = open.pop()) {
      const [node, column] = next;
      const row = next[2] ?? bottom;
      const x = BOX.margin + column * BOX.column;
      places[node] = { x, y: BOX.margin + row * BOX.row };
      const unplaced = neighbours[node].filter((other) => !places[other]);
      const devices = unplaced.filter((other) => data.nodes[other].kind === "device");
      devices.forEach((device, index) => (places[device] = { x: x + BOX.indent, y: places[node].y + (index + 1) * BOX.row }));
      bottom = Math.max(bottom, row + devices.length + 1.4);
      const switches = unplaced.filter((other) => !places[other]);
      for (let index = switches.length - 1; index >= 0; index--) open.push([switches[index], column + 1, index ? null : row]);
    }
  }
  return places;
}

/** @returns {void} */
function drawTopology() {
  const places = placeNodes();
  const svg = addShape(part("#topology"), "svg", {
    width: places.reduce((most, place) => Math.max(most, place.x), 0) + BOX.width + BOX.margin,
    height: places.reduce((most, place) => Math.max(most, place.y), 0) + BOX.height + BOX.margin,
  });
  const layer = addShape(svg, "g");
  const cables = data.wires.filter((_, index) => index % 2 === 0).map((wire) => {
    const [a, b] = [places[wire.from], places[wire.to]].sort((one, other) => one.x - other.x);
    const bend = b.x - a.x === BOX.indent ? a.x + BOX.indent / 2 : b.x - BOX.indent;
    const cable = addShape(layer, "path", { d: `M${a.x + 4} ${a.y + BOX.height / 2}H${bend}V${b.y + BOX.height / 2}H${b.x}` });
    addShape(cable, "title").textContent = wire.name;
    return cable;
  });
  const boxes = data.nodes.map((node, index) => {
    const box = addShape(svg, "g", { class: node.kind, transform: `translate(${places[index].x} ${places[index].y})` });
    addShape(box, "rect", { width: BOX.width, height: BOX.height, rx: 3 });
    const letters = [...node.name];
    const label = letters.length > BOX.letters ? `${letters.slice(0, BOX.letters - 1).join("")}…` : node.name;
    addShape(box, "text", { x: BOX.width / 2, y: BOX.height / 2 }).textContent = label;
    addShape(box, "title").textContent = node.name;
    return box;
  });
  light.listeners.push(() => {
    for (const shape of svg.querySelectorAll(".lit")) shape.classList.remove("lit");
    const stream = data.streams[light.stream];
    if (!stream) return;
    // Cables overlap where they leave a switch, so the lit ones go on top.
    for (const [wire] of stream.holds) layer.appendChild(cables[wire >> 1]).classList.add("lit");
    for (const node of [stream.from, ...stream.to]) boxes[node].classList.add("lit");
    const [panel, { x, y }] = [part("#topology"), places[stream.from]];
    if (y < panel.scrollTop || y + BOX.height > panel.scrollTop + panel.clientHeight) panel.scrollTop = y - panel.clientHeight / 2;
    if (x < panel.scrollLeft || x + BOX.width > panel.scrollLeft + panel.clientWidth) panel.scrollLeft = x - panel.clientWidth / 2;
  });
}
