// Lists the text on the page that is clipped, spills out of its box, or overlaps other text.
const SLACK = 1.5; // pixels
const LAYERS = ".menu > div, dialog, fieldset, #tour, .help, aside, header, .table-scroll, .lesson, .preview-card, main";
const BOXES = "button, summary, td, th, .card, .chip, .strength, .notice, .menu > div, dialog, #effect";
const SCROLLS_ACROSS = ".table-scroll";
const faults = [];
const name = (text) => `“${text.trim().slice(0, 50)}”`;
const within = (inner, outer, low, high) => inner[low] >= outer[low] - SLACK && inner[high] <= outer[high] + SLACK;
const screen = { left: 0, right: document.documentElement.clientWidth, top: 0, bottom: innerHeight };

// The letters are shorter than their line's box.
function inkOf({ left, right, top, bottom, height }) {
  return { left, right, top: top + 0.2 * height, bottom: bottom - 0.2 * height };
}

function linesOfText() {
  const walker = document.createTreeWalker(document.getElementById("page"), NodeFilter.SHOW_TEXT);
  const lines = [];
  while (walker.nextNode()) {
    const [node, range] = [walker.currentNode, document.createRange()];
    const holder = node.parentElement;
    if (!node.data.trim() || !holder.checkVisibility() || holder.closest("select, textarea, title")) continue;
    if (holder.offsetWidth === 1) continue; // for screen readers only
    range.selectNodeContents(node);
    for (const box of range.getClientRects()) if (box.width > 1) lines.push({ node, holder, box: inkOf(box) });
  }
  return lines;
}

function isClipped({ holder, box }) {
  let [across, down] = [true, true]; // whether that direction still has to fit
  for (let one = holder; one !== document.body; one = one.parentElement) {
    const style = getComputedStyle(one);
    const frame = one.getBoundingClientRect();
    if (one.matches(SCROLLS_ACROSS) || style.textOverflow === "ellipsis") across = false;
    if (style.overflowY === "auto" && !one.matches("#effect")) down = false;
    const clips = style.overflowX !== "visible" || /strict|content|paint/.test(style.contain);
    if (style.display !== "contents" && (clips || one.matches(BOXES))) {
      if (across && !within(box, frame, "left", "right")) return true;
      if (down && !within(box, frame, "top", "bottom")) return true;
    }
    if (one.matches(".menu > div, .help, dialog")) break;
  }
  return across && !within(box, screen, "left", "right");
}

const lines = linesOfText();
for (const line of lines) if (isClipped(line)) faults.push(`clipped: ${name(line.node.data)}`);

for (const layer of Map.groupBy(lines, ({ holder }) => holder.closest(LAYERS)).values()) {
  for (const [k, a] of layer.entries()) {
    for (const b of layer.slice(k + 1)) {
      const shared = (low, high) => Math.min(a.box[high], b.box[high]) - Math.max(a.box[low], b.box[low]);
      if (shared("top", "bottom") <= SLACK || shared("left", "right") <= SLACK) continue;
      if (a.node === b.node || a.holder.closest("math")?.contains(b.holder)) continue;
      faults.push(`overlap: ${name(a.node.data)} and ${name(b.node.data)}`);
    }
  }
}

const ruler = document.createElement("canvas").getContext("2d");
for (const list of document.querySelectorAll("select")) {
  const style = getComputedStyle(list);
  ruler.font = style.font;
  const text = list.selectedOptions[0]?.text ?? "";
  const isCut = ruler.measureText(text).width > list.clientWidth - 20;
  if (list.checkVisibility() && isCut && style.textOverflow !== "ellipsis") faults.push(`clipped: ${name(text)}`);
}

for (const panel of document.querySelectorAll(".menu[open] > div, dialog[open], #tour")) {
  const box = panel.getBoundingClientRect();
  const corners = [box.left + 8, box.right - 8].flatMap((x) => [box.top + 8, box.bottom - 8].map((y) => [x, y]));
  if (!corners.every((corner) => panel.contains(document.elementFromPoint(...corner)))) {
    faults.push(`partly hidden: ${name(panel.textContent)}`);
  }
}
if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
return [...new Set(faults)];
