// The live board. Whatever comes from the service is set as text, and never as HTML.
"use strict";

// Each board has a pace of its own, so that they do not all ask at once.
const EVERY_S = 0.8 + 0.4 * Math.random(), RETRY_MS = 1000, SILENCE_MS = 6000, NEXT_ORDERS = 3;
const SECONDS_IN = { s: 1, min: 60, h: 3600 };
const byId = (id) => document.getElementById(id);
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
// Without any user and password in the page's own address, which fetch would refuse.
const address = (path) => new URL(path, location.origin + location.pathname);
const routeOf = (block, route) => `blocks/${encodeURIComponent(block)}/${route}`;

let shown = null, isLive = false, isSending = false, isStale = false, isRefreshing = false, heardAt = null;

function element(tag, className, ...content) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...content);
  return made;
}

// Keeps the elements that are there, so that none is replaced under a finger.
function fill(parent, items, make, update) {
  while (parent.children.length > items.length) parent.lastElementChild.remove();
  items.forEach((item, i) => update(parent.children[i] ?? parent.appendChild(make(i)), item, i));
}

function setText(target, text) {
  if (target.textContent !== String(text)) target.textContent = text;
}

function length(time, unit) {
  if (!unit) return String(Math.round(time));
  const seconds = Math.round(time * SECONDS_IN[unit]), minutes = Math.floor(seconds / 60);
  if (minutes >= 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return minutes >= 10 ? `${minutes} min` : minutes ? `${minutes} min ${seconds % 60} s` : `${seconds} s`;
}

const timeOfDay = (text) => text.replace(/\d{4}-\d\d-\d\d (\d\d:\d\d:\d\d)\S*$/, "$1");
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const placeOf = (task) => `${task.kind ? `${task.kind}, ` : ""}bay ${task.slot}${"to_slot" in task ? ` to ${task.to_slot}` : ""}`;

function chosenOf(blocks) {
  return blocks.find((block) => `#${encodeURIComponent(block.name)}` === location.hash) ?? blocks[0];
}

function drawOverview(blocks, chosen) {
  const sum = (count) => blocks.reduce((total, block) => total + count(block), 0);
  const out = sum((block) => block.cranes.filter((crane) => crane.state === "broken").length);
  const late = sum((block) => block.late);
  const totals = [`${sum((block) => block.queue)} waiting`, `${sum((block) => block.served)} served`];
  if (late) totals.push(`${late} will be late`);
  if (out) totals.push(`${counted(out, "crane")} out of order`);
  setText(byId("totals"), totals.join(" · "));
  const newRow = () => {
    const link = element("a", ""), row = element("tr", "", element("td", "", link));
    for (let i = 0; i < 5; i++) row.append(element("td", ""));
    row.onclick = () => { location.hash = link.hash; };
    return row;
  };
  fill(byId("blocks"), blocks, newRow, (row, block) => {
    const [name, cranes, ...cells] = row.children;
    const waits = [block.mean_wait, block.longest_wait].map((wait) => block.queue ? length(wait, block.unit) : "–");
    const text = JSON.stringify([block, block === chosen]);
    if (row.drawn === text) return;
    Object.assign(row, { drawn: text, className: block === chosen ? "chosen" : "" });
    name.firstChild.href = `#${encodeURIComponent(block.name)}`;
    setText(name.firstChild, block.name);
    fill(cranes, block.cranes, () => element("i", ""), (dot, crane) => {
      Object.assign(dot, { className: crane.state, title: `Crane ${crane.name}: ${crane.state}` });
    });
    [block.queue, ...waits, block.late || "–"].forEach((text, i) => setText(cells[i], text));
    cells[3].className = block.late ? "alarm" : "";
  });
}

function drawRail(block) {
  const rail = byId("rail"), [low, high] = block.rail, span = high - low;
  const put = (target, slot) => { target.style.left = `${span ? 100 * (slot - low) / span : 50}%`; };
  while (rail.children.length < 3) rail.append(element("div", ""));
  const [cranes, ticks, bars] = rail.children;
  const rough = Math.max(span * 50 / rail.clientWidth, 1), power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough), first = Math.ceil(low / step);
  const slots = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
  const most = block.queue_by_slot.reduce((count, entry) => Math.max(count, entry[1]), 3);
  fill(ticks, slots, () => element("span", "tick"), (tick, slot) => { setText(tick, slot); put(tick, slot); });
  fill(bars, block.queue_by_slot, () => element("span", "bar"), (bar, [slot, count]) => {
    bar.style.height = `${0.6 + 4 * count / most}em`;
    setText(bar, count);
    put(bar, slot);
  });
  fill(cranes, block.cranes, () => element("span", ""), (gantry, crane) => {
    gantry.className = `gantry ${crane.state}`;
    setText(gantry, crane.name);
    put(gantry, crane.slot);
  });
}

function doing(crane) {
  const until = crane.until_text ? ` until ${timeOfDay(crane.until_text)}` : "", bay = `bay ${Math.round(crane.slot)}`;
  if (crane.state === "working") return `Working on ${crane.task.task} (${placeOf(crane.task)})`;
  return { idle: `Idle at ${bay}`, resting: `On a break${until}`, broken: `Broken at ${bay}${until}` }[crane.state];
}

function drawCranes(block) {
  const newCard = (k) => {
    const button = element("button", "");
    button.onclick = () => report({ event: button.value, crane: k, time: "latest" }, "");
    return element("div", "", element("h3", ""), element("p", "doing"), element("ol", ""), button);
  };
  fill(byId("cranes"), block.cranes, newCard, (card, crane, k) => {
    const [name, state, next, button] = card.children;
    card.className = `crane ${crane.state}`;
    setText(name, `Crane ${crane.name}`);
    setText(state, doing(crane));
    next.replaceChildren(...block.orders.filter((order) => order.crane === k).slice(0, NEXT_ORDERS).map((order) => {
      const start = order.start_clock ? timeOfDay(order.start_clock) : `at ${Math.round(order.start)}`;
      const target = order.target ? `, onto row ${order.target[1]}` : "";
      return element("li", "", order.task, element("span", "", `${start} · ${placeOf(order)}${target}`));
    }));
    button.value = crane.state === "broken" ? "repaired" : "broken";
    setText(button, `Mark ${button.value}`);
  });
}

function drawList(id, rows, count, nothing) {
  const cell = (text) => element("td", "", text);
  const rest = count - rows.length, last = rest > 0 ? `and ${rest} more` : count ? "" : nothing;
  byId(id).replaceChildren(...rows.map((texts) => element("tr", "", ...texts.map(cell))));
  if (last) byId(id).append(element("tr", "aside", Object.assign(cell(last), { colSpan: 3 })));
}

function drawBlock(block) {
  const summary = [`as of ${timeOfDay(block.now_text)}`, `${counted(block.open, "task")} to do`];
  if (block.served) summary.push(`${block.served} served after a mean wait of ${length(block.served_mean_wait, block.unit)}`);
  if (block.stranded) summary.push(`${block.stranded} out of every working crane's reach`);
  if (shown?.name !== block.name) setText(byId("message"), "");
  shown = block;
  byId("block").hidden = false;
  setText(byId("name"), `Block ${block.name.replace(/^block\b/i, "")}`);
  setText(byId("summary"), summary.join(" · "));
  setText(byId("last"), block.last_event ? `Last event: ${timeOfDay(block.last_event.text)}` : "No event to take back");
  drawRail(block);
  drawCranes(block);
  const waits = block.longest_waits.map((task) => [task.task, placeOf(task), length(task.wait, block.unit)]);
  const late = block.late_tasks.map((task) => [
    task.task, `by ${timeOfDay(task.deadline_text)}`,
    task.late_by === null ? "out of reach" : `${length(task.late_by, block.unit)} late`,
  ]);
  drawList("waiting", waits, block.queue, "Nobody is waiting.");
  drawList("late", late, block.late, "None is expected to.");
  enableButtons();
}

function enableButtons() {
  for (const button of document.querySelectorAll("button")) {
    button.disabled = !isLive || isSending || (button.id === "undo" && !shown?.last_event);
  }
}

function setLive(live) {
  const since = heardAt ? `; last heard at ${heardAt.toLocaleTimeString()}` : "";
  isLive = live;
  document.body.classList.toggle("lost", !live);
  setText(byId("connection"), live ? "Live" : `Connection lost${since}. Reconnecting…`);
  enableButtons();
}

async function ask(path, options = {}) {
  const response = await fetch(address(path), { signal: AbortSignal.timeout(SILENCE_MS), ...options });
  const answer = await response.json();
  if (!response.ok) throw new RangeError(answer.error);
  return answer;
}

async function refresh() {
  const { blocks } = await ask("blocks"), chosen = chosenOf(blocks);
  const isKnown = shown?.name === chosen.name && shown.revision === chosen.revision;
  const block = isKnown ? null : await ask(routeOf(chosen.name, "state"));
  if (chosenOf(blocks) !== chosen) return;
  drawOverview(blocks, chosen);
  if (block) drawBlock(block);
}

async function refreshSoon() {
  isStale = true;
  if (isRefreshing) return;
  isRefreshing = true;
  while (isStale && isLive) {
    isStale = false;
    await refresh().catch(() => { isStale = true; return sleep(RETRY_MS); });
  }
  isRefreshing = false;
}

async function report(event, query) {
  const message = byId("message"), last = shown.last_event;
  isSending = true;
  enableButtons();
  try {
    await ask(routeOf(shown.name, "events") + query, { method: "POST", body: JSON.stringify(event) });
    message.className = "";
    setText(message, event.event === "undo" ? `Taken back: ${timeOfDay(last.text)}` : "");
  } catch (fault) {
    message.className = "alarm";
    setText(message, fault instanceof RangeError ? `Refused: ${fault.message}` : "No answer came. Look before you try again.");
  }
  await refresh().catch(refreshSoon);
  isSending = false;
  enableButtons();
}

// The service says something every few seconds, so a line that has gone dead without a word is noticed too.
async function listen() {
  const line = new AbortController();
  let silence = setTimeout(() => line.abort(), SILENCE_MS);
  try {
    const response = await fetch(address(`stream?every=${EVERY_S}`), { signal: line.signal });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let part; response.ok && !(part = await reader.read()).done;) {
      clearTimeout(silence);
      silence = setTimeout(() => line.abort(), SILENCE_MS);
      heardAt = new Date();
      if (isLive && part.value === ": alive\n\n") continue;
      if (!isLive) setLive(true);
      refreshSoon();
    }
  } finally {
    clearTimeout(silence);
    setLive(false);
    setTimeout(() => listen().catch(() => {}), RETRY_MS);
  }
}

// The mark keeps it from taking back an event that came after the one on the screen.
byId("undo").onclick = () => report({ event: "undo" }, `?last=${encodeURIComponent(shown.last_event.mark)}`);
addEventListener("hashchange", () => refresh().catch(refreshSoon));
addEventListener("resize", () => shown && drawRail(shown));
listen().catch(() => {});
