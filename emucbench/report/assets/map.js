// The network in one slot: site batteries, covered areas and flights.

const MAP = { width: 520, height: 484, left: 52, top: 28, right: 514, bottom: 446 };
const FLIGHT = "#2a86c7";

// The whole network, or the chosen place and its neighbours, at one scale on both axes.
function projection({ scene, place }) {
  const shown =
    place < 0
      ? range(scene.places.length)
      : [place, ...scene.links.filter((link) => link.includes(place)).flat()];
  const extent = (all) => [least, most].map((end) => end(shown.map((p) => all[p])));
  const [[west, east], [south, north]] = [extent(scene.x), extent(scene.y)];
  const [width, height] = [MAP.right - MAP.left, MAP.bottom - MAP.top];
  const span = Math.max((east - west) / (width - 70), (north - south) / (height - 70));
  const unit = span || (scene.schematic ? 1 : 1000) / width;
  const [left, low] = [(west + east - width * unit) / 2, (south + north - height * unit) / 2];
  return {
    x: (value) => MAP.left + (value - left) / unit,
    y: (value) => MAP.bottom - (value - low) / unit,
    xRange: [left, left + width * unit],
    yRange: [low, low + height * unit],
  };
}

function mapAxes(scene, { x, y, xRange, yRange }) {
  const middle = { "text-anchor": "middle" };
  const centre = (MAP.left + MAP.right) / 2;
  if (scene.schematic) {
    const text = "Schematic: no coordinates are given, so each area rings its cheapest site.";
    return label(centre, MAP.bottom + 16, text, middle);
  }
  const [unit, metres] = xRange[1] - xRange[0] > 5000 ? ["km", 1000] : ["m", 1];
  const turn = `translate(8 ${(MAP.top + MAP.bottom) / 2}) rotate(-90)`;
  return [
    ticks(...xRange, 7)
      .filter((at) => x(at) < MAP.right - 12)
      .map((at) => label(x(at), MAP.bottom + 11, number(at / metres, 2), middle)),
    ticks(...yRange, 7).map((at) =>
      label(MAP.left - 4, y(at), number(at / metres, 2), { "text-anchor": "end" }),
    ),
    label(centre, MAP.bottom + 28, `East (${unit})`, middle),
    label(0, 0, `North (${unit})`, { ...middle, transform: turn }),
  ];
}

function siteMark(x, y, size, share) {
  const box = { x: x - 0.7 * size, y: y - size, width: 1.4 * size, height: 2 * size };
  const level = { ...box, y: y + size - 2 * size * share, height: 2 * size * share };
  return [
    svg("rect", { ...box, fill: "#ffffff" }),
    svg("rect", { ...level, fill: ACTION_COLOURS[REC] }),
    svg("rect", { ...box, fill: "none", stroke: INK, "stroke-width": size / 8 }),
  ];
}

// `covered` is null in slot 0, when nothing is due.
function areaMark(x, y, size, covered) {
  const edge = covered ? ACTION_COLOURS[COV] : covered === null ? FAINT : ALARM;
  const arm = 0.6 * size;
  const cross = `M${x - arm} ${y - arm}L${x + arm} ${y + arm}m0 ${-2 * arm}L${x - arm} ${y + arm}`;
  const look = { fill: covered ? edge : "#ffffff", stroke: edge, "stroke-width": size / 5 };
  return [
    svg("circle", { cx: x, cy: y, r: size, ...look }),
    covered === false ? stroke(cross, ALARM, size / 4) : null,
  ];
}

function arrow([x0, y0], [x1, y1], size) {
  const length = Math.hypot(x1 - x0, y1 - y0) || 1;
  const [dx, dy] = [((x1 - x0) / length) * size, ((y1 - y0) / length) * size];
  const [x, y] = [x1 - 1.2 * dx, y1 - 1.2 * dy];
  const wing = (side) => point(x - dx + side * dy, y - dy - side * dx);
  return `M${point(x0, y0)}L${point(x, y)}M${wing(0.5)}L${point(x, y)}L${wing(-0.5)}`;
}

function mapChart(view) {
  const { scene, plan } = view;
  const project = projection(view);
  const spots = scene.places.map((_, p) => [project.x(scene.x[p]), project.y(scene.y[p])]);
  const inside = ([x, y]) => x > MAP.left && x < MAP.right && y > MAP.top && y < MAP.bottom;
  const visible = range(spots.length).filter((p) => inside(spots[p]));
  const size = Math.max(1.5, Math.min(9, 62 / Math.sqrt(visible.length)));
  // A site often stands on an area's spot, where one mark would hide the other.
  const areaSpots = visible.filter((p) => p >= scene.sites).map((p) => spots[p]);
  for (const spot of visible.filter((p) => p < scene.sites).map((p) => spots[p])) {
    const hidden = areaSpots.some(([x, y]) => Math.hypot(x - spot[0], y - spot[1]) < size);
    if (hidden) spot[0] -= 3 * size;
  }

  const { node, add } = canvas(MAP.width, MAP.height, "Map");
  const [width, height] = [MAP.right - MAP.left, MAP.bottom - MAP.top];
  const frame = { x: MAP.left, y: MAP.top, width, height };
  const links = scene.links.map(([a, b]) => `M${point(...spots[a])}L${point(...spots[b])}`);
  const marks = svg("g");
  add(
    svg("rect", { ...frame, fill: "none", stroke: RULE }),
    mapAxes(scene, project),
    key(MAP.left, 10, [
      ["Site and its charge", (x, y) => siteMark(x, y, 6, 0.6)],
      ["Covered", (x, y) => areaMark(x, y, 5, true)],
      ["Uncovered", (x, y) => areaMark(x, y, 5, false)],
      ["Flight", (x, y) => stroke(arrow([x - 6, y], [x + 12, y], 5), FLIGHT, 1.5)],
      ["Link", dash(RULE, 1.5)],
    ]),
    svg(
      "svg",
      { ...frame, viewBox: Object.values(frame).join(" ") },
      stroke(links.join(""), RULE, size > 5 ? 1 : 0.5),
      marks,
    ),
  );

  function placeMark(p, slot, uavsHere) {
    const [x, y] = spots[p];
    const site = p < scene.sites;
    const covered = site || !slot ? null : plan.covered[p - scene.sites][slot] > 0;
    const state = site
      ? `${number(plan.siteWh[p][slot])} of ${number(scene.siteMaxWh[p])} Wh`
      : { true: "covered", false: "uncovered", null: "start" }[covered];
    const name = label(x, y + (site ? -1 : 1) * (size + 8), clip(scene.places[p], 14), {
      "text-anchor": "middle",
      "paint-order": "stroke",
      stroke: "#ffffff",
      "stroke-width": 3,
      ...(p === view.place ? { fill: CHOSEN, "font-weight": "bold" } : { fill: INK }),
    });
    return svg(
      "g",
      { class: `pick ${site ? "site" : state}`, click: () => view.choose({ place: p }) },
      svg("title", {}, `${scene.places[p]}: ${state}; ${counted(uavsHere, "UAV")} here`),
      site
        ? siteMark(x, y, size, plan.siteWh[p][slot] / scene.siteMaxWh[p] || 0)
        : areaMark(x, y, size, covered),
      visible.length <= 60 ? name : null,
    );
  }

  function seek(slot) {
    const here = spots.map(() => 0);
    const flights = [];
    plan.places.forEach((places, d) => {
      here[places[slot]] += 1;
      if (plan.actions[d][slot] !== MOV) return;
      flights.push(arrow(spots[places[slot - 1]], spots[places[slot]], size));
    });
    const [cx, cy] = view.uav < 0 ? [] : spots[plan.places[view.uav][slot]];
    const ring = { cx, cy, r: size + 4, fill: "none", stroke: CHOSEN, "stroke-width": 2.5 };
    replace(
      marks,
      stroke(flights.join(""), FLIGHT, Math.max(0.7, size / 5)),
      visible.map((p) => placeMark(p, slot, here[p])),
      view.uav < 0 ? null : svg("circle", ring),
    );
  }

  return { node, seek };
}
