// Draws, pans, zooms, colours and picks from the plan. Users' text only ever goes through textContent.
(() => {
  const WIDTH = 1000, ON_SCREEN = 720, ON_PAPER = 1180, REACH = 12;
  const CROWD = 8000;  // more lots or lesser structures than this in one view are a slow blur
  const part = (name) => document.getElementById("plan-" + name);
  const data = JSON.parse(part("data").textContent);
  const map = part("map"), overlay = part("overlay");
  const failing = new Set(data.pipes.failing), styleOf = (at) => data.styles[data.pipes.styles[at]];
  let pipesInView = [], drawnPipes = "", asked = 0;
  let scale, left, top, drag = null, waiting = false, printing = false, fitted = "", height = ON_SCREEN;

  function add(parent, tag, text, attributes = {}) {
    const child = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
    child.textContent = text;
    for (const name in attributes) child.setAttribute(name, attributes[name]);
    return child;
  }
  const onScreen = ([x, y]) => [left + x * scale, top + y * scale];
  const inView = ([x, y]) => x > 0 && x < WIDTH && y > 0 && y < height;

  function pointer(event) {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
    return [point.x, point.y];
  }

  // Whether a box in metres reaches the view, or comes near enough for a dot to show.
  const meets = (x0, y0, x1, y1) =>
    left + x1 * scale > -REACH && left + x0 * scale < WIDTH + REACH &&
    top + y1 * scale > -REACH && top + y0 * scale < height + REACH;

  function reaches(shape) {
    let x0 = Infinity, y0 = Infinity, x1 = -Infinity, y1 = -Infinity;
    for (const point of shape) {
      x0 = Math.min(x0, point[0]); x1 = Math.max(x1, point[0]);
      y0 = Math.min(y0, point[1]); y1 = Math.max(y1, point[1]);
    }
    return meets(x0, y0, x1, y1);
  }

  // Each of these two says whether it left anything out.
  function drawLayers() {
    let thinned = false;
    for (const path of map.querySelectorAll("[data-layer]")) {
      const layer = data.layers[path.dataset.layer];
      let tiles = layer.tiles.filter(([x0, y0, x1, y1]) => meets(x0 / 10, y0 / 10, x1 / 10, y1 / 10));
      if (layer.minor && tiles.length > 4 && tiles.reduce((count, tile) => count + tile[4], 0) > CROWD) {
        [tiles, thinned] = [[], true];
      }
      if (path.tiles?.length === tiles.length && tiles.every((tile, at) => tile === path.tiles[at])) continue;
      path.tiles = tiles;
      path.setAttribute("d", tiles.map((tile) => tile[5]).join(""));
    }
    return thinned;
  }

  function drawPipes() {
    const { shapes } = data.pipes, mode = data.modes[part("mode").selectedIndex], paths = new Map();
    const all = [...shapes.keys()].filter((at) => reaches(shapes[at]));
    const mains = all.filter((at) => !styleOf(at).startsWith("service") || failing.has(at));
    pipesInView = all.length - mains.length > CROWD ? mains : all;
    const wanted = mode?.key + pipesInView;
    if (wanted !== drawnPipes) {
      drawnPipes = wanted;
      for (const at of pipesInView) {
        // Force mains go over the sewers of their street, and what fails over all.
        const rank = failing.has(at) ? 2 : +styleOf(at).startsWith("force_main");
        const look = [rank, styleOf(at), mode.legend[mode.classes[at]][1]].join("|");
        paths.set(look, (paths.get(look) ?? "") + "M" + shapes[at].join(" "));
      }
      part("pipes").replaceChildren();
      for (const look of [...paths.keys()].sort()) {
        const [, style, stroke] = look.split("|");
        add(part("pipes"), "path", "", { class: style, stroke, d: paths.get(look) });
      }
    }
    return pipesInView !== all;
  }

  function drawArrows() {
    let path = "";
    for (const at of pipesInView) {
      // A force main often shares a street with a sewer that flows the other way.
      if (styleOf(at).startsWith("force_main")) continue;
      const shape = data.pipes.shapes[at], middle = shape.length >> 1;
      const [ax, ay] = onScreen(shape[middle - 1]), [bx, by] = onScreen(shape[middle]);
      const length = Math.hypot(bx - ax, by - ay), x = (ax + bx) / 2, y = (ay + by) / 2;
      if (length < 28 || !inView([x, y])) continue;
      const u = 4 * (bx - ax) / length, v = 4 * (by - ay) / length;
      path += `M${x + u} ${y + v}L${x - u - .8 * v} ${y - v + .8 * u} ${x - u + .8 * v} ${y - v - .8 * u}z`;
    }
    add(overlay, "path", "", { d: path, fill: "#37474f" });
  }

  function drawLabels() {
    const visible = data.labels.filter(([, x, y]) => inView(onScreen([x, y]))), taken = [];
    for (const [name, east, south, major] of visible) {
      if (!major && !printing && (visible.length > 150 || (visible.length > 40 && scale < .9))) break;
      const [x, y] = onScreen([east, south]), width = name.length * (major ? 9 : 6.5) + (major ? 6 : 2);
      const gap = major ? 7 : 4;
      const place = [[x + gap, y - 5], [x - width, y - 5], [x + gap, y + 12], [x - width, y + 12]].find(
        ([u, v]) => !taken.some(([a, b, w]) => u < a + w && a < u + width && Math.abs(v - b) < 11));
      if (!place) continue;
      taken.push([...place, width]);
      add(overlay, "text", name, { x: place[0], y: place[1], class: major ? "major" : "" });
    }
    part("unnamed").hidden = !printing || taken.length === visible.length;
  }

  function drawScale() {
    const power = 10 ** Math.floor(Math.log10(160 / scale));
    const metres = [5, 2, 1].map((n) => n * power).find((n) => n * scale <= 160);
    const d = `M20 ${height - 24}v6h${metres * scale}v-6M28 62V34m-5 9l5-9 5 9`;
    add(overlay, "path", "", { d, fill: "none", stroke: "#1d2730", "stroke-width": 1.5 });
    add(overlay, "text", `${+metres.toPrecision(1)} m`, { x: 25, y: height - 24, class: "major" });
    add(overlay, "text", "N", { x: 23, y: 28, class: "major" });
  }

  function draw() {
    waiting = false;
    part("world").setAttribute("transform", `translate(${left} ${top}) scale(${scale})`);
    part("thinned").hidden = ![drawLayers(), drawPipes()].includes(true);
    overlay.replaceChildren();
    drawArrows();
    drawLabels();
    if (data.scaled) drawScale();
  }

  function redraw() {
    if (!waiting) requestAnimationFrame(draw);
    waiting = true;
  }

  function centre([x, y], to) {
    [scale, left, top] = [to, WIDTH / 2 - x * to, height / 2 - y * to];
    draw();
  }

  function fit() {
    const [across, down] = data.size;
    centre([across / 2, down / 2], .88 * Math.min(WIDTH / Math.max(across, 20), height / Math.max(down, 20)));
    fitted = String([scale, left, top]);
  }

  // Paper cannot zoom: it gets every ID that fits, and the whole plan as large as the page allows.
  function setPrinting(on) {
    printing = on;
    if (fitted !== String([scale, left, top])) return draw();
    const [across, down] = data.size;
    height = on ? Math.min(Math.max(WIDTH * down / Math.max(across, 20), ON_SCREEN), ON_PAPER) : ON_SCREEN;
    map.setAttribute("viewBox", `0 0 ${WIDTH} ${height}`);
    fit();
  }

  function zoom(factor, [x, y] = [WIDTH / 2, height / 2]) {
    factor = Math.min(Math.max(scale * factor, .002), 60) / scale;
    [scale, left, top] = [scale * factor, x - (x - left) * factor, y - (y - top) * factor];
    redraw();
  }

  function colour() {
    const mode = data.modes[part("mode").selectedIndex], legend = part("legend");
    if (!mode) return;
    legend.replaceChildren();
    add(legend, "b", mode.name);
    for (const [label, paint] of mode.legend) {
      const entry = add(legend, "span", "");
      add(entry, "i", "", { class: "bar", style: "background:" + paint });
      entry.append(label);
    }
  }

  function distance([x, y], [ax, ay], [bx, by]) {
    const dx = bx - ax, dy = by - ay;
    const along = Math.min(1, Math.max(0, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1)));
    return Math.hypot(x - ax - along * dx, y - ay - along * dy);
  }

  function pick([x, y]) {
    const place = [(x - left) / scale, (y - top) / scale];
    let best = [REACH / scale];
    data.pipes.shapes.forEach((shape, at) => {
      for (let i = 1; i < shape.length; i++) {
        const away = distance(place, shape[i - 1], shape[i]);
        if (away < best[0]) best = [away, data.pipes, at];
      }
    });
    // A node lies on its pipes, so it needs a head start to be picked at all.
    const start = Math.min(5 / scale, 4);
    data.nodes.shapes.forEach((shape, at) => {
      const away = distance(place, shape, shape) - start;
      if (away < best[0]) best = [away, data.nodes, at];
    });
    show(best[1], best[2]);
  }

  const outline = (layer, at) => layer === data.pipes ? layer.shapes[at] : [layer.shapes[at], layer.shapes[at]];

  async function unpackRows(layer) {
    if (!layer.packed) return;
    layer.rows = await (layer.whole ??= unpacked(layer.packed).then((rest) => layer.rows.concat(JSON.parse(rest))));
  }

  async function profileOf(number) {
    const id = "profile-" + number, packed = document.querySelector("#profiles .packed");
    if (document.getElementById(id) || number == null || !packed) return document.getElementById(id)?.cloneNode(true);
    const markup = await markupOf(packed), start = markup.indexOf(`<figure id="${id}"`);
    const holder = document.createElement("div");
    holder.innerHTML = markup.slice(start, markup.indexOf("</figure>", start));
    return holder.firstChild;
  }

  async function show(layer, at) {
    const values = part("values"), turn = ++asked;
    if (layer && !layer.rows[at]) await unpackRows(layer);
    const profile = await profileOf(layer?.profiles?.[at]);
    if (turn !== asked) return;  // a later click has been answered
    values.replaceChildren();
    values.hidden = !layer;
    part("profile").replaceChildren();
    part("picked").setAttribute("d", layer ? "M" + outline(layer, at).join(" ") : "");
    if (!layer) return;
    values.className = onScreen(outline(layer, at)[0])[0] > .65 * WIDTH ? "left" : "";
    layer.rows[at].forEach((value, column) => {
      if (value === "") return;
      const row = add(values, "tr", "");
      add(row, "td", layer.headings[column]);
      add(row, "td", value);
    });
    if (profile) part("profile").appendChild(profile).removeAttribute("id");
  }

  async function find() {
    const name = part("find").value.trim().toLowerCase();
    for (const layer of [data.pipes, data.nodes]) {
      await unpackRows(layer);
      const at = layer.rows.findIndex((row) => row[0].toLowerCase() === name);
      if (at < 0) continue;
      centre(outline(layer, at)[0], Math.max(scale, 2));
      return show(layer, at);
    }
    show();
  }

  map.onpointerdown = (event) => {
    drag = { from: pointer(event), left, top, moved: false };
    map.setPointerCapture(event.pointerId);
  };
  map.onpointermove = (event) => {
    if (!drag) return;
    const [x, y] = pointer(event), dx = x - drag.from[0], dy = y - drag.from[1];
    drag.moved ||= Math.hypot(dx, dy) > 4;
    if (!drag.moved) return;
    [left, top] = [drag.left + dx, drag.top + dy];
    redraw();
  };
  map.onpointerup = (event) => {
    if (drag && !drag.moved) pick(pointer(event));
    drag = null;
  };
  map.onpointercancel = () => { drag = null; };
  map.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.25 : .8, pointer(event));
  }, { passive: false });
  part("in").onclick = () => zoom(1.6);
  part("out").onclick = () => zoom(1 / 1.6);
  part("fit").onclick = fit;
  part("mode").onchange = () => { colour(); draw(); };
  part("find").onchange = find;
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(false));
  colour();
  fit();
})();
