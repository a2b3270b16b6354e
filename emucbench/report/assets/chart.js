// Axes and keys for the viewer's charts. Looks are attributes, so that a saved chart keeps them.

const INK = "#1c2430";
const MUTED = "#596273";
const RULE = "#dfe3e9";
const ALARM = "#b3261e";
const SUN = "#f8e3a1";
const CHOSEN = "#882255";

const label = (x, y, text, attributes = {}) =>
  svg("text", { x, y, fill: MUTED, "dominant-baseline": "central", ...attributes }, text);
const stroke = (d, colour, width, attributes = {}) =>
  svg("path", { d, fill: "none", stroke: colour, "stroke-width": width, ...attributes });
const point = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;

function canvas(width, height, title) {
  const node = svg("svg", {
    viewBox: `0 0 ${width} ${height}`,
    role: "img",
    "aria-label": title,
    "font-family": "Helvetica, Arial, sans-serif",
    "font-size": 11,
  });
  return { node, add: (...children) => fill(node, {}, children) };
}

// The smallest of 1, 2, 5, 10, 20, ... (or 0.5, 0.2, ...) that is at least `rough`.
function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough * (1 - 1e-9));
}

function ticks(low, high, count, finest = 0) {
  const step = Math.max(finest, roundStep((high - low) / count));
  const first = Math.ceil(low / step - 1e-9);
  return range(Math.floor(high / step + 1e-9) - first + 1, first).map((i) => i * step + 0);
}

// Entries are [text, function of (x, y) that draws the sample].
function key(x, y, entries) {
  return entries.filter(Boolean).map(([text, sample]) => {
    const entry = [sample(x + 7, y), label(x + 18, y, text)];
    x += 32 + 5.5 * text.length;
    return entry;
  });
}

const patch = (colour) => (x, y) =>
  svg("rect", { x: x - 6, y: y - 5, width: 12, height: 10, fill: colour });
const dash = (colour, width, attributes) => (x, y) =>
  stroke(`M${x - 7} ${y}h14`, colour, width, attributes);

// A chart over slots 0..T with a cursor. A click on it moves the slider.
function slotChart(view, title, width, plotHeight) {
  const { slots, slotHours } = view.scene;
  const [left, right, top] = [62, width - 52, 28];
  const bottom = top + plotHeight;
  const step = (right - left) / (slots + 1);
  const x = (slot) => left + (slot + 0.5) * step;
  const { node, add } = canvas(width, bottom + 38, title);
  const middle = { "text-anchor": "middle" };
  add(
    stroke(`M${left} ${bottom}H${right}`, MUTED, 1),
    ticks(0, slots, width / 36, 1).map((slot) => label(x(slot), bottom + 11, `${slot}`, middle)),
    label((left + right) / 2, bottom + 28, `Slot (${number(slotHours, 3)} h each)`, middle),
  );
  node.addEventListener("click", (event) => {
    const at = new DOMPoint(event.clientX, event.clientY);
    const slot = Math.floor((at.matrixTransform(node.getScreenCTM().inverse()).x - left) / step);
    if (slot >= 0 && slot <= slots) view.choose({ slot });
  });

  // Draws a vertical axis, and returns its scale.
  function axis(name, high, { low = 0, onRight = false, finest = 0 } = {}) {
    const y = (value) => bottom - ((value - low) / (high - low || 1)) * plotHeight;
    const [at, anchor] = onRight ? [right + 5, "start"] : [left - 5, "end"];
    const turn = `translate(${onRight ? width - 8 : 14} ${(top + bottom) / 2}) rotate(-90)`;
    add(
      ticks(low, high || 1, plotHeight / 22, finest).map((value) => [
        onRight || value === low ? null : stroke(`M${left} ${y(value)}H${right}`, RULE, 0.7),
        label(at, y(value), number(value, 3), { "text-anchor": anchor }),
      ]),
      label(0, 0, name, { ...middle, transform: turn }),
    );
    return y;
  }

  const line = (values, y) => `M${Array.from(values, (v, t) => point(x(t), y(v))).join("L")}`;
  const bars = (lows, highs, y, colour) => {
    const bar = (high, t) =>
      high > lows[t] ? `M${point(x(t - 0.5), y(lows[t]))}V${y(high)}h${step}V${y(lows[t])}z` : "";
    return svg("path", { d: highs.map(bar).join(""), fill: colour });
  };

  function finish(entries) {
    const column = `M${-step / 2} ${top - 3}h${step}V${bottom + 2}h${-step}z`;
    const cursor = stroke(column, INK, 1, { class: "cursor", "pointer-events": "none" });
    add(key(left, 10, entries), cursor);
    return { node, seek: (slot) => cursor.setAttribute("transform", `translate(${x(slot)})`) };
  }

  return { add, axis, line, bars, finish, x, step, left, right, top };
}
