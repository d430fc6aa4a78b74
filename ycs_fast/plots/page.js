// The page's own controls. The charts are Bokeh's, and their data is found by name.
function begin(plan) {
  const data = name => plan.get_model_by_name(name);
  const element = id => document.getElementById(id);
  const tasks = data("tasks").data, paths = data("paths").data, range = data("time");
  const slider = element("time"), facts = JSON.parse(element("facts").textContent);
  const count = tasks.start.length;
  const haystack = Array.from({length: count}, (_, i) => facts.searched.map(key => tasks[key][i]).join("\n").toLowerCase());
  const own = paths.xs.map(() => []);
  for (let i = 0; i < count; i++) own[tasks.row[i] - 1].push(i);

  // The last index whose value is at most `time`.
  function reached(length, value, time) {
    let low = -1, high = length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (value(middle) <= time) low = middle; else high = middle - 1;
    }
    return low;
  }

  function clockText(time) {
    if (!facts.unit) return String(+time.toPrecision(6));
    const shift = facts.shifts[Math.max(0, reached(facts.shifts.length, i => facts.shifts[i][0], time))][1];
    const text = new Date(Math.round(time * facts.unit + shift) * 1000).toISOString();
    return (facts.dated ? text.slice(0, 10) + " " : "") + text.slice(11, 19);
  }

  function showMoment() {
    const time = +slider.value, cranes = {place: [], colour: facts.colours, text: [], alpha: []};
    paths.xs.forEach((times, k) => {
      const slots = paths.ys[k], i = Math.max(0, reached(times.length, j => times[j], time)), next = Math.min(i + 1, times.length - 1);
      const share = times[next] > times[i] ? Math.min(1, (time - times[i]) / (times[next] - times[i])) : 0;
      const task = own[k][reached(own[k].length, j => tasks.start[own[k][j]], time)];
      const busy = task !== undefined && time < tasks.end[task];
      cranes.place.push(slots[i] + share * (slots[next] - slots[i]));
      cranes.alpha.push(busy ? 1 : 0.35);
      cranes.text.push(facts.cranes[k] + (busy && facts.cranes.length <= 12 ? "\n" + tasks.label[task] : ""));
    });
    const waiting = {place: [], height: []}, queues = new Map();
    for (let i = 0; i < count; i++)
      if (tasks.release[i] <= time && time < tasks.start[i]) queues.set(tasks.place[i], (queues.get(tasks.place[i]) || 0) + 1);
    for (const [place, length] of queues)
      for (let j = 0; j < Math.min(length, 4); j++) waiting.place.push(place), waiting.height.push(-0.55 - 0.2 * j);
    data("cranes").data = cranes;
    data("waiting").data = waiting;
    element("clock").textContent = clockText(time);
    element("rail").dataset.places = cranes.place.join(" ");
    placeMarks();
  }

  // A line of the page's own, since moving one of the chart's would redraw all its tasks.
  function placeMarks() {
    for (const name of ["space", "gantt"]) {
      const view = Bokeh.index.find_one(data(name)), mark = element(name + "-now");
      if (!view) continue;
      const box = view.frame.bbox, x = view.frame.x_scale.compute(+slider.value);
      mark.style.cssText = x >= box.left && x <= box.right ? `left:${x}px;top:${box.top}px;height:${box.height}px` : "display:none";
    }
  }

  // Names are drawn only where their bars are wide enough.
  function showLabels() {
    const labels = {x: [], y: [], text: []}, perPixel = (range.end - range.start) / Math.max(400, data("gantt").inner_width);
    for (let i = 0; i < count && labels.x.length < 500; i++)
      if (tasks.end[i] > range.start && tasks.start[i] < range.end && tasks.end[i] - tasks.start[i] > perPixel * (6.5 * tasks.label[i].length + 2)) {
        labels.x.push((tasks.start[i] + tasks.end[i]) / 2), labels.y.push(tasks.row[i]), labels.text.push(tasks.label[i]);
      }
    data("labels").data = labels;
    placeMarks();
  }

  function search() {
    const wanted = element("search").value.trim().toLowerCase(), found = [];
    for (let i = 0; wanted && i < count; i++) if (haystack[i].includes(wanted)) found.push(i);
    const first = found.find(i => tasks.label[i].toLowerCase() === wanted) ?? found[0];
    data("found").data = Object.fromEntries(["start", "end", "place", "row"].map(key => [key, found.slice(0, 500).map(i => tasks[key][i])]));
    element("answer").textContent = !wanted ? "" : first === undefined ? "no such task"
      : `${tasks.label[first]}: crane ${facts.cranes[tasks.row[first] - 1]}, ${clockText(tasks.start[first])}` + (found.length > 1 ? ` (${found.length - 1} more)` : "");
    if (first === undefined) return;
    const half = Math.min((range.end - range.start) / 2, facts.closeUp / 2);
    if (tasks.start[first] < range.start || tasks.end[first] > range.end || 2 * half < range.end - range.start)
      range.setv({start: tasks.start[first] - half, end: tasks.start[first] + half});
    slider.value = (tasks.start[first] + tasks.end[first]) / 2;
    showMoment();
  }

  let timer = null;
  element("play").onclick = () => {
    timer = timer ? clearInterval(timer) : setInterval(() => {
      slider.value = +slider.value >= +slider.max ? 0 : +slider.value + facts.closeUp / 600;
      if (+slider.value > range.end || +slider.value < range.start) range.setv({start: +slider.value, end: +slider.value + range.end - range.start});
      showMoment();
    }, 40);
    element("play").textContent = timer ? "Pause" : "Play";
  };
  element("whole").onclick = () => range.setv({start: 0, end: +slider.max});
  slider.oninput = showMoment;
  element("search").oninput = search;
  for (const property of [range.properties.start, range.properties.end, data("gantt").properties.inner_width]) property.change.connect(showLabels);
  showLabels();
  showMoment();
  document.body.dataset.ready = "yes";
}

(function waitForCharts() {
  const plan = window.Bokeh && Bokeh.documents[0];
  if (plan && plan.is_idle) begin(plan); else setTimeout(waitForCharts, 20);
})();
