// The little that has to happen in the browser: addresses, and drawing and dragging on plots.
const hxlab = {};

// Addresses. The page stays loaded, and the server draws its main part for each new address.

const here = () => location.pathname + location.search;

hxlab.go = (address) => {
  if (address !== here()) history.pushState(null, "", address);
  emitEvent("visit", address);
  scrollTo(0, 0);
  document.getElementById("page")?.focus({ preventScroll: true });
};

hxlab.remember = (address) => {
  // The answer to a change may arrive after the user has moved on.
  if (new URL(address, location).pathname === location.pathname) {
    history.replaceState(null, "", address);
  }
};

hxlab.keep = (name, value) => {
  document.cookie = `${name}=${value}; path=/; max-age=31536000; samesite=lax`;
};

addEventListener("popstate", () => location.hash || emitEvent("visit", here()));

addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='/']:not([download])");
  if (link && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey)) {
    event.preventDefault();
    hxlab.go(link.getAttribute("href"));
  }
});

// The cookie holds the token now, so it need not stand in bookmarks or on a shared screen.
if (new URLSearchParams(location.search).has("token")) {
  const address = new URL(location);
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}

// Charts

hxlab.outline = (params, api) => {
  if (params.context.isDrawn) return undefined;
  params.context.isDrawn = true;
  const points = Array.from({ length: params.dataInsideLength }, (_, at) =>
    api.coord([api.value(0, at), api.value(1, at)]),
  ).filter((point) => point.every(Number.isFinite));
  return { type: "polygon", shape: { points }, style: { fill: api.visual("color"), opacity: 0.14 } };
};

// Traces. Numbers are written with a point and no grouping, as everywhere else in hxlab.

hxlab.reading = (_, value) => (value == null ? "–" : String(value));

hxlab.ticks = (_, values) => values.map((value) => String(Number(value.toPrecision(12))));

hxlab.roomAround = (_, low, high) => {
  if (low == null) return [0, 1];
  const room = (high - low) * 0.15 || Math.abs(high) * 0.01 || 1;
  return [low - room, high + room];
};

const EDGE_PX = 7;
const LEAST_DRAG_PX = 4;

hxlab.drawMarks = (plot) => {
  const { windows, spikes } = plot.series[0].marks;
  const { ctx, bbox } = plot;
  const px = devicePixelRatio;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.font = `${11 * px}px sans-serif`;
  ctx.textAlign = "left";
  ctx.textBaseline = "top";
  ctx.lineWidth = px;
  for (const { label, start, end, state } of windows) {
    const [left, right] = [start, end].map((time) => plot.valToPos(time, "x", true));
    const colour = { counted: "0, 130, 95", proposed: "0, 114, 178" }[state] ?? "190, 70, 0";
    ctx.fillStyle = `rgba(${colour}, 0.14)`;
    ctx.strokeStyle = `rgb(${colour})`;
    ctx.setLineDash(state === "counted" ? [] : [4 * px, 3 * px]);
    ctx.fillRect(left, bbox.top, right - left, bbox.height);
    ctx.strokeRect(left, bbox.top, right - left, bbox.height);
    ctx.fillStyle = "#1f2937";
    const place = state === "proposed" ? bbox.top + bbox.height - 14 * px : bbox.top + 2 * px;
    // A label that the edge cut short would read as another point's.
    const edge = bbox.left + bbox.width;
    const from = Math.min(Math.max(left, bbox.left) + 2 * px, edge - ctx.measureText(label).width);
    if (right > bbox.left && left < edge) ctx.fillText(label, from, place);
  }
  // A spike may lie far off the scale, which is that of the sound readings. It then sits on the edge.
  ctx.setLineDash([]);
  ctx.strokeStyle = "#b3261e";
  ctx.lineWidth = 1.5 * px;
  const arm = 3.5 * px;
  ctx.beginPath();
  for (const [time, value] of spikes) {
    const x = plot.valToPos(time, "x", true);
    const free = plot.valToPos(value, "y", true);
    const y = Math.min(Math.max(free, bbox.top + arm), bbox.top + bbox.height - arm);
    for (const side of [-1, 1]) {
      ctx.moveTo(x - arm, y - side * arm);
      ctx.lineTo(x + arm, y + side * arm);
    }
  }
  ctx.stroke();
  ctx.restore();
};

// What a drag that starts at `x` takes hold of: a window's edge, its middle, or nothing.
function grip(plot, x) {
  if (!plot.root.closest(".editing")) return {};
  for (const window of plot.series[0].marks.windows.toReversed()) {
    const [left, right] = [window.start, window.end].map((time) => plot.valToPos(time, "x"));
    const edge = Math.min(EDGE_PX, (right - left) / 4);
    if (x < left - edge || x > right + edge) continue;
    return { point: window.point, left, right, movesLeft: x < right - edge, movesRight: x > left + edge };
  }
  return {};
}

function dragged(held, from, to) {
  if (held.point === undefined) return [Math.min(from, to), Math.max(from, to)];
  const shift = to - from;
  const ends = [held.left + shift * held.movesLeft, held.right + shift * held.movesRight];
  return ends.sort((a, b) => a - b);
}

// uPlot's own drag knows only the mouse and only zooming.
hxlab.takeDrags = (plot) => {
  const { over } = plot;
  const place = (event) => event.clientX - over.getBoundingClientRect().left;
  const shade = (left, right) =>
    plot.setSelect({ left, width: right - left, top: 0, height: over.clientHeight }, false);
  const tell = (detail) => over.dispatchEvent(new CustomEvent("span", { detail, bubbles: true }));
  let drag = null;
  over.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    drag = { from: place(event), held: grip(plot, place(event)) };
    over.setPointerCapture(event.pointerId);
  });
  over.addEventListener("pointermove", (event) => {
    if (drag) return shade(...dragged(drag.held, drag.from, place(event)));
    const { point, movesLeft, movesRight } = grip(plot, place(event));
    over.style.cursor = point === undefined ? "" : movesLeft && movesRight ? "grab" : "ew-resize";
  });
  over.addEventListener("pointercancel", () => {
    drag = null;
    shade(0, 0);
  });
  over.addEventListener("pointerup", (event) => {
    if (drag && Math.abs(place(event) - drag.from) >= LEAST_DRAG_PX) {
      const ends = dragged(drag.held, drag.from, place(event));
      const [start, end] = ends.map((x) => plot.posToVal(x, "x"));
      tell({ start, end, point: drag.held.point ?? null });
    }
    drag = null;
    shade(0, 0);
  });
};
