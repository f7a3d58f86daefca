const colours = ["#0072b2", "#d55e00", "#009e73"];
const allPlots = [drive.errors, drive.motion, drive.innovations, drive.learned].flat();
// Times count from the recording's start, as in the summary, and not from the first estimate.
for (const plot of allPlots) plot.data[0] = plot.data[0].map((time) => time + drive.lead);
for (const point of [drive.track, drive.reference, drive.other, drive.used, drive.rejected].flat()) point[2] += drive.lead;
const whole = {
  min: Math.min(...allPlots.map((p) => p.data[0][0])),
  max: Math.max(...allPlots.map((p) => p.data[0].at(-1))),
};
const timeCharts = [];
let shown = whole;
let picked = null; // an event of the timeline

function zoomAll(range) {
  shown = range;
  for (const chart of timeCharts) chart.setScale("x", range);
  trackChart.redraw(false);
  layOutLanes();
}

function clipped(chart, paint) {
  const { ctx, bbox } = chart;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  paint(ctx, devicePixelRatio);
  ctx.restore();
}

function drawBounds(chart, bounds) {
  clipped(chart, (ctx, pixel) => {
    ctx.strokeStyle = "#5b6675";
    ctx.lineWidth = pixel;
    for (const bound of bounds) ctx.strokeRect(-1, chart.valToPos(bound, "y", true), ctx.canvas.width + 2, 0);
  });
}

function shadePicked(chart) {
  if (!picked) return;
  clipped(chart, (ctx, pixel) => {
    const [from, to] = [picked.from, picked.to].map((time) => chart.valToPos(time, "x", true));
    ctx.fillStyle = "#f0b23c40";
    ctx.fillRect(from - pixel, 0, to - from + 2 * pixel, ctx.canvas.height);
  });
}

function timePlot(plot, cell) {
  const short = (value) => (value == null ? "" : String(Number(value.toPrecision(4))));
  const colour = (label, i) => (label.endsWith("σ") ? "#aab3bf" : colours[i]);
  const line = (label, i) => ({
    label,
    stroke: colour(label, i),
    value: (_, value) => short(value),
    ...(plot.Dots && { paths: () => null, points: { show: true, size: 2, width: 0, fill: colour(label, i) } }),
  });
  const decades = (_, ticks) => ticks.map((tick) => (/^1e/.test(tick?.toExponential(0)) ? short(tick) : ""));
  const chart = new uPlot({
    title: plot.Title,
    width: cell.clientWidth,
    height: 190,
    scales: { x: { time: false, ...whole }, y: { distr: plot.Log ? 3 : 1 } },
    axes: [{}, { size: 70, values: plot.Log ? decades : (_, ticks) => ticks.map(short) }],
    series: [{ label: "time, s" }, ...plot.Lines.map(line)],
    cursor: { sync: { key: "time", filters: { pub: (type) => type === "mousemove" } }, drag: { setScale: false }, bind: { dblclick: () => () => pick(null) } },
    hooks: {
      drawClear: [shadePicked],
      draw: [(chart) => drawBounds(chart, plot.Bounds ?? [])],
      setSelect: [(chart) => {
        const { left, width } = chart.select;
        if (width > 0) zoomAll({ min: chart.posToVal(left, "x"), max: chart.posToVal(left + width, "x") });
        chart.setSelect({ width: 0, height: 0 }, false);
      }],
    },
  }, plot.data, cell);
  timeCharts.push(chart);
}

function drawTrack(chart) {
  const at = ([east, north]) => [chart.valToPos(east, "x", true), chart.valToPos(north, "y", true)];
  const inView = ([, , time]) => time >= shown.min && time <= shown.max;
  clipped(chart, (ctx, pixel) => {
    const stroke = (points, colour, width, add) => {
      ctx.beginPath();
      for (const point of points) add(...at(point));
      Object.assign(ctx, { strokeStyle: colour, lineWidth: width * pixel, lineJoin: "round" });
      ctx.stroke();
    };
    const line = (x, y) => ctx.lineTo(x, y);
    const size = 3 * pixel;
    stroke(drive.track, "#c5ccd6", 1.5, line);
    if (picked) stroke(drive.track.filter(([, , time]) => time >= picked.from && time <= picked.to), "#f0b23c", 9, line);
    stroke(drive.reference.filter(inView), "#cc79a7", 1, (x, y) => {
      ctx.moveTo(x + size, y);
      ctx.arc(x, y, size, 0, 2 * Math.PI);
    });
    stroke(drive.used.filter(inView), colours[2], 2, (x, y) => ctx.rect(x - pixel, y - pixel, 2 * pixel, 2 * pixel));
    stroke(drive.other.filter(inView), "#6a3d9a", 3, line);
    stroke(drive.track.filter(inView), colours[0], 1.5, line);
    stroke(drive.rejected.filter(inView), colours[1], 1, (x, y) => {
      for (const side of [-size, size]) {
        ctx.moveTo(x - size, y - side);
        ctx.lineTo(x + size, y + side);
      }
    });
    if (picked?.place) stroke([picked.place], "#1c2430", 2.5, (x, y) => ctx.arc(x, y, 3 * size, 0, 2 * Math.PI));
  });
}

// A metre is as long on both axes, so the plot is square and so is every zoom.
function trackPlot(cell) {
  const square = (xs, ys, margin) => {
    const span = (values) => [Math.min(...values), Math.max(...values)];
    const [x, y] = [span(xs), span(ys)];
    const half = (margin * Math.max(x[1] - x[0], y[1] - y[0], 1)) / 2;
    const around = ([low, high]) => ({ min: (low + high) / 2 - half, max: (low + high) / 2 + half });
    return { x: around(x), y: around(y) };
  };
  const points = drive.track.length ? [...drive.track, ...drive.reference] : [[0, 0]];
  const all = square(points.map((p) => p[0]), points.map((p) => p[1]), 1.1);
  const zoom = (chart, view) => chart.batch(() => ["x", "y"].forEach((axis) => chart.setScale(axis, view[axis])));
  const side = Math.min(cell.clientWidth, 560);
  return new uPlot({
    width: side,
    height: side,
    padding: [10, 10, 0, 0],
    legend: { show: false },
    scales: { x: { time: false, ...all.x }, y: { auto: false, ...all.y } },
    axes: [{ size: 55 }, { size: 55 }],
    series: [{}, { paths: () => null, points: { show: false } }],
    cursor: { points: { show: false }, drag: { x: true, y: true, setScale: false }, bind: { dblclick: (chart) => () => zoom(chart, all) } },
    hooks: {
      draw: [drawTrack],
      setSelect: [(chart) => {
        const { left, top, width, height } = chart.select;
        if (width > 0) zoom(chart, square([left, left + width].map((x) => chart.posToVal(x, "x")), [top, top + height].map((y) => chart.posToVal(y, "y")), 1));
        chart.setSelect({ width: 0, height: 0 }, false);
      }],
    },
  }, [[all.x.min, all.x.max], [all.y.min, all.y.max]], cell);
}

const trackChart = trackPlot(document.getElementById("track"));
for (const section of ["errors", "motion", "innovations", "learned"]) {
  for (const plot of drive[section]) timePlot(plot, document.getElementById(section).appendChild(document.createElement("div")));
}
