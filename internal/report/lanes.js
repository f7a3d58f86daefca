// The timeline: a row of buttons for each lane, which follows the plots' zoom.
const lanesCell = document.getElementById("lanes");
const pickedCell = document.getElementById("picked");
const marks = [];

function add(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function describe({ from, to, ongoing, text, place }) {
  const seconds = (time) => `${time.toFixed(1)} s`;
  const when = ongoing ? `${seconds(from)} to the end` : to > from ? `${seconds(from)} to ${seconds(to)}` : seconds(from);
  const where = place ? `, at ${place[0].toFixed(1)} m east and ${place[1].toFixed(1)} m north` : "";
  return `${when}${where}: ${text}`;
}

// A long drive's plots are thinned, so the margin keeps some of their points in view.
function surroundings({ from, to }) {
  const margin = Math.max(5, (to - from) / 4, (whole.max - whole.min) / 300);
  const range = { min: Math.max(from - margin, whole.min), max: Math.min(to + margin, whole.max) };
  return range.min < range.max ? range : whole;
}

function pick(mark) {
  picked?.button.setAttribute("aria-pressed", false);
  picked = mark;
  picked?.button.setAttribute("aria-pressed", true);
  pickedCell.textContent = mark ? describe(mark) : "Pick an event to zoom the plots to it, and to mark it on the track.";
  zoomAll(mark ? surroundings(mark) : whole);
}

function layOutLanes() {
  const span = shown.max - shown.min;
  const laneWidth = axisCell.clientWidth;
  const share = (time) => Math.min(Math.max((time - shown.min) / span, 0), 1);
  for (const { from, to, label, button } of marks) {
    // What precedes the first estimate, or follows the last, stays at the edge of the whole drive.
    button.hidden = shown !== whole && (to < shown.min || from > shown.max);
    const width = share(to) - share(from);
    button.style.cssText = `left: ${100 * share(from)}%; width: ${100 * width}%; z-index: ${width < 0.005 ? 1 : 0}`;
    button.textContent = width * laneWidth > 7 * label.length ? label : "";
  }
  const decade = 10 ** Math.floor(Math.log10(span / 8));
  const step = decade * [1, 2, 5, 10].find((factor) => span / (factor * decade) <= 12);
  axisCell.replaceChildren();
  for (let tick = Math.ceil(shown.min / step); tick * step <= shown.max; tick++) {
    add(axisCell, "span", { textContent: Number((tick * step).toPrecision(10)) }).style.left = `${100 * share(tick * step)}%`;
  }
}

for (const lane of drive.lanes) {
  add(lanesCell, "div", { className: "name", textContent: lane.name, title: lane.name });
  const row = add(lanesCell, "div", { className: "lane" });
  for (const mark of lane.marks) {
    mark.button = add(row, "button", { className: mark.tone, title: describe(mark), onclick: () => pick(mark === picked ? null : mark) });
    marks.push(mark);
  }
}
const axisCell = document.getElementById("axis");
marks.sort((a, b) => a.from - b.from);
document.getElementById("whole").onclick = () => pick(null);
document.getElementById("previous").onclick = () => pick(marks.at(picked ? marks.indexOf(picked) - 1 : -1));
document.getElementById("next").onclick = () => pick(marks[(marks.indexOf(picked) + 1) % marks.length]);
pick(null);
