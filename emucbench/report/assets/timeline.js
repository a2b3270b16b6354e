// What each UAV does, and what the whole fleet does, slot by slot.

const ACTION_COLOURS = ["#e6e9ee", "#ddaa33", "#004488", "#99ccee", "#ffffff"];
const ACTION_NAMES = ["Waiting", "Recharging", "Covering", "Flying", "Start"];
const actionKey = () =>
  [COV, MOV, REC, STAY].map((action) => [ACTION_NAMES[action], patch(ACTION_COLOURS[action])]);

// [first, last] of each run of slots in which a UAV does one thing at one place.
function spells(actions, places) {
  const found = [];
  actions.forEach((action, t) => {
    if (t && action === actions[t - 1] && places[t] === places[t - 1]) found.at(-1)[1] = t;
    else found.push([t, t]);
  });
  return found;
}

function timelineChart(view) {
  const { scene, plan, shownUavs } = view;
  const rowHeight = 15;
  const chart = slotChart(view, "UAV timeline", 1100, rowHeight * Math.max(1, shownUavs.length));
  shownUavs.forEach((d, row) => {
    const y = chart.top + row * rowHeight;
    const middle = y + rowHeight / 2 - 0.5;
    const chosen = d === view.uav;
    const name = label(chart.left - 5, middle, clip(scene.uavs[d], 9), {
      "text-anchor": "end",
      ...(chosen ? { fill: CHOSEN, "font-weight": "bold" } : {}),
    });
    const blocks = spells(plan.actions[d], plan.places[d]).map(([first, last]) => {
      const action = plan.actions[d][first];
      const place = scene.places[plan.places[d][first]];
      const [x, width] = [chart.x(first - 0.5), (last - first + 1) * chart.step];
      const when = first === last ? `slot ${first}` : `slots ${first}–${last}`;
      const where = `${action === MOV ? "to" : "at"} ${place}`;
      const left = `${number(plan.uavWh[d][last])} Wh left`;
      const room = Math.floor((width - 2) / 5.6);
      const text = label(x + width / 2, middle, clip(place, room), {
        "text-anchor": "middle",
        "font-size": 9.5,
        fill: action === COV ? "#ffffff" : INK,
      });
      return svg(
        "g",
        { "data-action": ACTIONS[action] },
        svg("title", {}, `${scene.uavs[d]}, ${when}: ${ACTIONS[action]} ${where}; ${left}`),
        svg("rect", {
          x,
          y,
          width: width > 4 ? width - 1 : width,
          height: rowHeight - 1,
          fill: ACTION_COLOURS[action],
        }),
        room >= Math.min(place.length, 4) ? text : null,
      );
    });
    const outline = `M${chart.left} ${y - 0.5}H${chart.right}v${rowHeight}H${chart.left}z`;
    chart.add(
      svg("g", { class: "uav pick", click: () => view.choose({ uav: d }) }, name, blocks),
      chosen ? stroke(outline, CHOSEN, 1.5) : null,
    );
  });
  if (!shownUavs.length) chart.add(label(chart.left, chart.top + 6, "No UAV comes here."));
  return chart.finish(actionKey());
}

function fleetChart(view) {
  const { scene, plan } = view;
  const chart = slotChart(view, "The fleet by action", 1100, 100);
  const areas = plan.covered.length;
  const y = chart.axis("UAVs", Math.max(scene.uavs.length, areas), { finest: 1 });
  const doing = (action) =>
    range(scene.slots + 1).map((t) => plan.actions.filter((row) => row[t] === action).length);
  let stacked = range(scene.slots + 1).fill(0);
  for (const action of [COV, MOV, REC, STAY]) {
    const tops = doing(action).map((count, t) => stacked[t] + count);
    chart.add(chart.bars(stacked, tops, y, ACTION_COLOURS[action]));
    stacked = tops;
  }
  const dashed = { "stroke-dasharray": "5 3" };
  chart.add(stroke(`M${chart.x(0.5)} ${y(areas)}H${chart.right}`, ALARM, 1.5, dashed));
  return chart.finish([...actionKey(), ["Areas to cover", dash(ALARM, 1.5, dashed)]]);
}
