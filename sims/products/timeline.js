// The report's time-line, from the data of report_timeline.py. Names reach the page only as text.
(() => {
  "use strict";
  const part = (name) => document.getElementById(`timeline-${name}`);
  const data = JSON.parse(part("data").textContent);
  const canvas = part("plot"), tip = part("tip"), band = part("band"), pen = canvas.getContext("2d");
  const MINUTE = 6e4, HOUR = 36e5, DAY = 864e5, LEFT = 84, RIGHT = 34, PANEL = 100, GAP = 22;
  const HEIGHT = 4 * (PANEL + GAP) + 36;
  const COLOURS = ["#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b", "#e377c2", "#7f7f7f"];
  const TITLES = ["Longitude, deg", "Geocentric latitude, deg", "Distance from the Earth's centre, km", "Burns, m/s"];

  const decode = (text, Type) => new Type(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
  function unpack(packed, count) {
    const [low, unit] = packed.slice(0, 2).map((text) => decode(text, Float64Array));
    return Float64Array.from(decode(packed[2], Uint16Array).subarray(0, count), (value, index) => {
      const block = Math.floor(index / data.block);
      return low[block] + unit[block] * value;
    });
  }
  const satellites = data.satellites.map((each, index) => ({
    name: each.name,
    colour: COLOURS[index % COLOURS.length],
    time: unpack(each.time, each.count),
    series: each.series.map((packed) => unpack(packed, each.count)),
  }));
  const figures = decode(data.burns, Float32Array);
  const burns = Array.from(decode(data.starts, Float64Array), (start, index) => {
    const [kind, seconds, size, radial, along, normal, kg, mass] = figures.subarray(8 * index, 8 * index + 8);
    const [owner, purpose, thrusters, colour] = data.kinds[kind];
    return { start, stop: start + 1000 * seconds, seconds, size, radial, along, normal, kg, mass, owner, purpose, thrusters, colour };
  });
  const first = Math.min(...satellites.map((each) => each.time[0]));
  const last = Math.max(...satellites.map((each) => each.time.at(-1)));
  let from = first, to = last, width = 0, marks = [], pressed = null;

  const xOf = (time) => LEFT + ((time - from) / (to - from)) * (width - LEFT - RIGHT);
  const timeOf = (x) => from + ((x - LEFT) / (width - LEFT - RIGHT)) * (to - from);
  const topOf = (panel) => GAP + panel * (PANEL + GAP);
  const stamp = (time) => new Date(Math.round(time)).toISOString().replace("T", " ");
  const short = (value, digits = 4) => String(Number(value.toPrecision(digits)));

  function indexOf(times, time) {
    let low = 0, high = times.length - 1;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (times[middle] < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  function timeTicks() {
    const least = ((to - from) * 85) / (width - LEFT - RIGHT), ticks = [];
    const step = [1e3, 1e4, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, 7 * DAY, 14 * DAY].find((each) => each >= least);
    if (step) {
      for (let time = Math.ceil(from / step) * step; time <= to; time += step) {
        const day = stamp(time).slice(0, 10), clock = stamp(time).slice(11, step < MINUTE ? 19 : 16);
        ticks.push(step >= DAY ? [time, day] : [time, clock, time % DAY && ticks.length ? "" : day]);
      }
      return ticks;
    }
    const months = [1, 2, 3, 6, 12, 24, 60, 120, 240].find((each) => each * 30 * DAY >= least) ?? 600;
    for (let month = Math.floor((new Date(from).getUTCFullYear() * 12) / months) * months; ; month += months) {
      const time = Date.UTC(Math.floor(month / 12), month % 12);
      if (time > to) return ticks;
      if (time >= from) ticks.push([time, stamp(time).slice(0, months < 12 ? 7 : 4)]);
    }
  }

  function line(points, colour, dashes = []) {
    pen.beginPath();
    points.forEach(([x, y, isNew]) => (isNew ? pen.moveTo(x, y) : pen.lineTo(x, y)));
    pen.strokeStyle = colour;
    pen.setLineDash(dashes);
    pen.stroke();
  }

  function write(text, x, y, align) {
    Object.assign(pen, { fillStyle: "#1c2430", textAlign: align });
    pen.fillText(text, x, y);
  }

  // Draws a panel's frame and scale, and then its content, which is given the function from a value to its y.
  function panel(number, low, high, step, wording, content) {
    const top = topOf(number), yOf = (value) => top + PANEL * (1 - (value - low) / (high - low));
    for (let count = Math.ceil(low / step); count * step <= high; count++) {
      line([[LEFT, yOf(count * step)], [width - RIGHT, yOf(count * step)]], "#e3e7ec");
      write(wording(count * step), LEFT - 10, yOf(count * step) + 4, "right");
    }
    write(TITLES[number], LEFT, top - 5, "left");
    pen.save();
    pen.beginPath();
    pen.rect(LEFT - 6, top, width - LEFT - RIGHT + 12, PANEL); // a short first or last phase stays clear of the frame
    pen.strokeStyle = "#9aa5b1";
    pen.stroke();
    pen.clip();
    content(yOf);
    pen.restore();
  }

  function drawSeries(number) {
    const limits = data.limits[number] ?? [];
    let low = Math.min(...limits), high = Math.max(...limits);
    const spans = satellites.map(({ time, series }) => {
      const start = Math.max(indexOf(time, from) - 1, 0), stop = indexOf(time, to) + 1;
      const values = series[number].subarray(start, stop);
      for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
      return [time.subarray(start, stop), values];
    });
    const margin = Math.max(0.08 * (high - low), 1e-4), rough = (high - low + 2 * margin) / 5;
    const step = [1, 2, 5, 10].map((each) => each * 10 ** Math.floor(Math.log10(rough))).find((each) => each >= rough);
    const fixed = (value) => value.toFixed(Math.max(0, -Math.floor(Math.log10(step) + 1e-9)));
    const eastOrWest = (value) => ((east) => `${fixed(Math.abs(east))} ${east < 0 ? "W" : "E"}`)(value - 360 * Math.round(value / 360));
    panel(number, low - margin, high + margin, step, number ? fixed : eastOrWest, (yOf) => {
      spans.forEach(([times, values], index) => drawPath(times, values, yOf, satellites[index].colour, number ? Infinity : 180));
      for (const limit of limits) line([[LEFT, yOf(limit)], [width - RIGHT, yOf(limit)]], "firebrick", [5, 3]);
    });
  }

  // A line; or, where the swings are too close to tell apart, each pixel's range as a pale band.
  function drawPath(times, values, yOf, colour, jump) {
    if (times.length < 4 * width) {
      line(Array.from(values, (value, at) => [xOf(times[at]), yOf(value), Math.abs(value - values[at - 1]) > jump]), colour);
      return;
    }
    Object.assign(pen, { fillStyle: colour, globalAlpha: 0.45 });
    for (let x = Math.ceil(Math.max(xOf(times[0]), LEFT)); x < Math.min(xOf(times.at(-1)), width - RIGHT); x++) {
      const middle = indexOf(times, timeOf(x)), reach = Math.max(indexOf(times, timeOf(x + 1)) - middle, 12);
      const near = values.subarray(Math.max(middle - reach, 0), middle + reach), top = yOf(Math.max(...near));
      pen.fillRect(x, top - 0.5, 1, yOf(Math.min(...near)) - top + 1);
    }
    pen.globalAlpha = 1;
  }

  function drawBurns() {
    const high = Math.log10(burns[0]?.size || 1), low = Math.max(Math.log10(burns.at(-1)?.size ?? 1), high - 5);
    const shown = burns.filter((burn) => burn.stop >= from && burn.start <= to), radius = shown.length > 300 ? 1.5 : 3;
    panel(3, Math.min(low, high - 1) - 0.4, high + 0.4, 1, (power) => short(10 ** power), (yOf) => {
      marks = shown.map((burn) => ({ burn, left: xOf(burn.start), right: xOf(burn.stop), y: yOf(Math.max(Math.log10(burn.size), low)) }));
      for (const { burn, left, right, y } of marks) {
        pen.fillStyle = burn.colour;
        pen.fillRect(left - radius, y - radius, right - left + 2 * radius, 2 * radius);
      }
    });
    for (const { burn, left } of shown.length > 60 ? [] : marks) {
      if (left >= LEFT) line([[left, GAP], [left, topOf(3) + PANEL]], `${burn.colour}55`);
    }
  }

  function draw() {
    width = Math.max(canvas.clientWidth, 300);
    Object.assign(canvas, { width: 2 * width, height: 2 * HEIGHT }); // twice over, to be sharp on paper
    pen.scale(2, 2);
    pen.font = "12px system-ui, sans-serif";
    for (const [time, ...texts] of timeTicks()) {
      line([[xOf(time), GAP], [xOf(time), HEIGHT - 32]], "#e3e7ec");
      texts.forEach((text, row) => write(text, xOf(time), HEIGHT - 19 + 14 * row, "center"));
    }
    [0, 1, 2].forEach(drawSeries);
    drawBurns();
    part("span").textContent = `${stamp(from).slice(0, 16)} to ${stamp(to).slice(0, 16)} UTC`;
  }

  function show(middle, length) {
    length = Math.min(Math.max(length, 10 * MINUTE), last - first);
    from = Math.min(Math.max(middle - length / 2, first), last - length);
    to = from + length;
    tip.hidden = true;
    draw();
  }

  function hover(x, y) {
    const distance = (mark) => Math.hypot(Math.max(mark.left - x, x - mark.right, 0), y > topOf(3) ? (y - mark.y) / 3 : 0);
    const mark = marks.reduce((best, each) => (distance(each) < distance(best) ? each : best), marks[0]);
    tip.hidden = !mark || distance(mark) > 10;
    if (tip.hidden) return;
    const { burn } = mark;
    tip.textContent = [
      `${satellites[burn.owner].name}: ${burn.purpose}`,
      `${stamp(burn.start).slice(0, 23)} UTC, for ${short(burn.seconds, 6)} s`,
      burn.thrusters && `Thrusters: ${burn.thrusters}`,
      `Delta-v: ${short(burn.size, 5)} m/s`,
      `Radial ${short(burn.radial)}, along ${short(burn.along)}, normal ${short(burn.normal)} m/s`,
      burn.mass && `Propellant: ${short(burn.kg)} kg; mass after: ${burn.mass.toFixed(2)} kg`,
    ].filter(Boolean).join("\n");
    tip.style.left = `${Math.max(Math.min(x + 14, width - tip.offsetWidth), 0)}px`;
    tip.style.top = `${Math.max(y - tip.offsetHeight - 12, 0)}px`;
  }

  canvas.onpointerdown = (event) => {
    pressed = event.offsetX;
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = ({ offsetX: x, offsetY: y }) => {
    band.hidden = pressed === null;
    if (band.hidden) hover(x, y);
    else Object.assign(band.style, { left: `${Math.min(x, pressed)}px`, width: `${Math.abs(x - pressed)}px` });
  };
  canvas.onpointerup = ({ offsetX: x, offsetY: y }) => {
    if (pressed !== null && Math.abs(x - pressed) > 4) show(timeOf((x + pressed) / 2), Math.abs(timeOf(x) - timeOf(pressed)));
    else hover(x, y); // a tap
    canvas.onpointercancel();
  };
  canvas.onpointercancel = () => ([pressed, band.hidden] = [null, true]);
  canvas.onpointerleave = (event) => (tip.hidden ||= event.pointerType === "mouse");
  canvas.ondblclick = () => show(first, Infinity);
  for (const button of part("buttons").querySelectorAll("button")) {
    const { days, move = 0 } = button.dataset;
    button.hidden = Number.isFinite(+days) && days * DAY >= last - first;
    button.onclick = () => show((from + to) / 2 + move * (to - from), days ? days * DAY : to - from);
  }
  const purposes = new Map(data.kinds.map(([, purpose, , colour]) => [`Burn, ${purpose}`, colour]));
  for (const [name, colour] of [...satellites.map((each) => [each.name, each.colour]), ...purposes]) {
    const entry = Object.assign(document.createElement("span"), { textContent: name });
    entry.style.borderColor = colour;
    part("legend").append(entry);
  }
  part("section").hidden = false;
  addEventListener("resize", draw);
  draw();
})();
