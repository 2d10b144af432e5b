// Draws the day at the slider's time. replay.py describes the data.
(() => {
  const element = (id) => document.getElementById(id);
  const day = JSON.parse(element("day").textContent);
  const [canvas, slider, button, zoom] = ["map", "time", "play", "zoom"].map(element);
  const pen = canvas.getContext("2d");
  const style = getComputedStyle(document.body);
  const colour = (name) => style.getPropertyValue(`--${name}`);

  const MARGIN = 38; // pixels, for the names
  const LOST_SHOWN_MINUTES = 30;
  const STEPS_PER_SECOND = 30;
  const MINUTES_PER_STEP = day.roads ? 0.25 : 1; // longer steps would jump over the bends
  const KERB_KM_PER_MINUTE = 0.5; // between a door and its place

  // Pieces of road, each a list of [x, y, minutes from the bend before].
  const roads = (day.roads ?? []).map((steps) => {
    const bends = [];
    for (let at = 0, x = 0, y = 0; at < steps.length; at += 3) {
      [x, y] = [x + steps[at], y + steps[at + 1]];
      bends.push([x / 1000, y / 1000, steps[at + 2] / 600]);
    }
    return bends;
  });

  let width, height, scale, middle, roadShape;
  const onScreen = (x, y) => [
    width / 2 + (x - middle[0]) * scale,
    height / 2 - (y - middle[1]) * scale,
  ];

  function frame() {
    const cities = zoom.selectedIndex ? [day.cities[zoom.selectedIndex - 1]] : day.cities;
    const shown = cities.flatMap(([, x, y, km]) => [-km, km].map((by) => [x + by, y + by]));
    const points = zoom.selectedIndex ? shown : shown.concat(roads.flat());
    const [[west, east], [south, north]] = [0, 1].map((axis) => [
      points.reduce((least, point) => Math.min(least, point[axis]), Infinity),
      points.reduce((most, point) => Math.max(most, point[axis]), -Infinity),
    ]);
    middle = [(west + east) / 2, (south + north) / 2];
    width = Math.max(canvas.clientWidth, 2 * MARGIN);
    const tallest = Math.max(innerHeight * 0.72, 300);
    scale = Math.min((width - MARGIN) / (east - west), (tallest - 2 * MARGIN) / (north - south));
    height = Math.round((north - south) * scale + 2 * MARGIN);
    canvas.style.height = `${height}px`;
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    roadShape = new Path2D();
    for (const bends of roads) {
      bends.forEach(([x, y], at) => roadShape[at ? "lineTo" : "moveTo"](...onScreen(x, y)));
    }
    draw();
  }

  // The point at a share of the driving time from one stop to the next, by these pieces of road.
  function along(from, to, pieces, share) {
    const bends = [[...from, 0], ...pieces.flatMap((piece) => roads[piece]), [...to, 0]];
    for (const at of [1, bends.length - 1]) {
      const [[lastX, lastY], [x, y]] = [bends[at - 1], bends[at]];
      bends[at] = [x, y, Math.hypot(x - lastX, y - lastY) / KERB_KM_PER_MINUTE];
    }
    let left = share * bends.reduce((sum, bend) => sum + bend[2], 0);
    for (let at = 1; at < bends.length; at += 1) {
      const [[lastX, lastY], [x, y, minutes]] = [bends[at - 1], bends[at]];
      const part = left / minutes;
      if (part < 1) return [lastX + part * (x - lastX), lastY + part * (y - lastY)];
      left -= minutes;
    }
    return to;
  }

  // Where a vehicle is and how many it carries (-1 at a depot), or null if it is off duty.
  function vehicleAt({ until, places }, now) {
    if (now < places[0][0] || now > until) return null;
    const left = places.findLastIndex((place) => place[1] <= now);
    const [, depart, x, y, load] = places[Math.max(left, 0)];
    if (left < 0 || left + 1 === places.length) return { x, y, load };
    const [arrive, , toX, toY, , pieces = []] = places[left + 1];
    const share = now >= arrive ? 1 : (now - depart) / (arrive - depart);
    const [nowX, nowY] = along([x, y], [toX, toY], pieces, share);
    return { x: nowX, y: nowY, load };
  }

  function circle([x, y], radius, fill, outline) {
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    [pen.fillStyle, pen.strokeStyle] = [fill, outline];
    pen.fill();
    pen.stroke();
  }

  function segment(from, to, stroke) {
    pen.beginPath();
    pen.moveTo(...from);
    pen.lineTo(...to);
    pen.strokeStyle = stroke;
    pen.stroke();
  }

  function write(text, x, y) {
    const half = pen.measureText(text).width / 2 + 3;
    x = Math.max(half, Math.min(x, width - half));
    [pen.strokeStyle, pen.fillStyle, pen.lineWidth] = [colour("wash"), colour("ink"), 3];
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }

  function drawNetwork() {
    const centres = day.cities.map(([, x, y]) => onScreen(x, y));
    for (const [from, to] of day.lines) segment(centres[from], centres[to], "#d5dbe3");
    day.cities.forEach((city, at) => circle(centres[at], city[3] * scale, "#ffffffb0", "#b8c1cc"));
    pen.strokeStyle = "#a3adba";
    pen.stroke(roadShape);
    const km = 10 ** Math.floor(Math.log10(width / 4 / scale));
    segment([12, height - 10], [12 + km * scale, height - 10], colour("quiet"));
    write(`${km} km`, 12 + (km * scale) / 2, height - 16);
  }

  function drawOrders(now, counts) {
    for (const [booked, closed, doorX, doorY, isLost] of day.orders) {
      const [x, y] = onScreen(doorX, doorY);
      if (booked <= now && now < closed) {
        counts.waiting += 1;
        pen.fillStyle = colour("waiting");
        pen.fillRect(x - 2, y - 2, 4, 4);
      } else if (isLost && closed <= now) {
        counts.lost += 1;
        if (now > closed + LOST_SHOWN_MINUTES) continue;
        segment([x - 3, y - 3], [x + 3, y + 3], colour("lost"));
        segment([x - 3, y + 3], [x + 3, y - 3], colour("lost"));
      }
    }
  }

  // Returns how many stand at each city's depot.
  function drawVehicles(now, counts) {
    const idle = day.cities.map(() => 0);
    for (const vehicle of day.vehicles.map((track) => vehicleAt(track, now)).filter(Boolean)) {
      const { x, y, load } = vehicle;
      if (load < 0) {
        const distances = day.cities.map((city) => Math.hypot(city[1] - x, city[2] - y));
        idle[distances.indexOf(Math.min(...distances))] += 1;
      } else if (load > 0) {
        circle(onScreen(x, y), 3 + Math.sqrt(load), colour("served"), "#fff");
      } else {
        circle(onScreen(x, y), 3.5, "#fff", colour("quiet"));
      }
      counts[load < 0 ? "idle" : load > 0 ? "loaded" : "empty"] += 1;
    }
    return idle;
  }

  function draw() {
    const now = slider.valueAsNumber;
    const counts = { loaded: 0, empty: 0, idle: 0, waiting: 0, lost: 0 };
    pen.clearRect(0, 0, width, height);
    pen.font = `${width < 500 ? 11 : 13}px ${style.fontFamily}`;
    [pen.textAlign, pen.lineJoin, pen.lineWidth] = ["center", "round", 1];
    drawNetwork();
    pen.lineWidth = 1.4;
    drawOrders(now, counts);
    const idle = drawVehicles(now, counts);
    day.cities.forEach(([name, x, y, radius], at) => {
      const [left, top] = onScreen(x, y + radius);
      if (0 <= left && left <= width) write(idle[at] ? `${name} (${idle[at]})` : name, left, top - 6);
    });
    for (const [id, count] of Object.entries(counts)) element(id).textContent = count;
    const minutes = Math.round(day.opening + Math.floor(now));
    const parts = [Math.floor(minutes / 60) % 24, minutes % 60];
    element("clock").textContent = parts.map((part) => `${part}`.padStart(2, "0")).join(":");
  }

  let timer = null;
  function pause() {
    clearInterval(timer);
    [timer, button.textContent] = [null, "Play"];
  }
  function play() {
    if (slider.value === slider.max) slider.value = 0;
    button.textContent = "Pause";
    timer = setInterval(() => {
      slider.stepUp();
      draw();
      if (slider.value === slider.max) pause();
    }, 1000 / STEPS_PER_SECOND);
  }

  slider.step = MINUTES_PER_STEP;
  slider.max = Math.ceil(day.end);
  slider.value = Math.round(day.end / 2);
  slider.addEventListener("input", draw);
  button.addEventListener("click", () => (timer ? pause() : play()));
  zoom.addEventListener("change", frame);
  addEventListener("resize", frame);
  frame();
  document.fonts.ready.then(frame);
})();
