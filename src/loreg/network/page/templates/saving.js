// Saving the picture as it is shown, with its captions and legend.
const LEGEND_WIDTH = 280, ROW_HEIGHT = 20, CAPTION_HEIGHT = 28, PNG_RESOLUTION = 3;

function svgElement(tag, attributes, children = []) {
  const made = document.createElementNS(element("blank").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) {
    made.setAttribute(name, typeof value === "number" ? +value.toFixed(2) : value);
  }
  for (const child of children) made.append(child);
  return made;
}

function svgText({ text, x, y, size = LABEL_SIZE, isBold = false, colour = colours.node, rim = {} }) {
  const allowed = text.replace(/[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|\p{Cs}/gu, "\ufffd"); // by XML
  return svgElement("text", { x, y, "font-size": size, "font-weight": isBold ? "bold" : "normal", fill: colour, ...rim }, [allowed]);
}

const svgStroke = (d, stroke, width, dashes) =>
  svgElement("path", { d, fill: "none", stroke, "stroke-width": width, "stroke-dasharray": dashes.join(" ") || "none" });
const lagMark = (dashes, y) => svgStroke(`M0 ${y}h20`, colours.node, 2, dashes.map((length) => 2 * length));

function svgScene({ discs, discOpacity, lines, arrows, dots, texts }, box) {
  // Editors differ on paint-order, so the names' white rims are a layer of their own.
  const rim = { fill: "#fff", stroke: "#fff", "stroke-width": 3, "stroke-linejoin": "round" };
  const rims = texts.filter(({ hasRim }) => hasRim).map((text) => ({ ...text, rim }));
  return svgElement("svg", box, [
    svgElement("g", { "fill-opacity": discOpacity }, discs.map(({ x, y, radius, colour }) =>
      svgElement("circle", { cx: x, cy: y, r: radius, fill: colour }))),
    svgElement("g", {}, lines.map(({ from, to, colour, width, opacity }) =>
      svgElement("line", { x1: from.x, y1: from.y, x2: to.x, y2: to.y, stroke: colour, "stroke-width": width, "stroke-opacity": opacity }))),
    svgElement("g", {}, arrows.map(({ shaft, head, dashes, colour, width, opacity }) => svgElement("g", { opacity }, [
      svgStroke(shaft, colour, width, dashes),
      svgElement("path", { d: head, fill: colour }),
    ]))),
    svgElement("g", {}, dots.map(({ x, y, radius, colour, rim, opacity }) =>
      svgElement("circle", { cx: x, cy: y, r: radius, fill: colour, stroke: rim ?? "none", "fill-opacity": opacity, "stroke-opacity": opacity }))),
    ...[rims, texts].map((layer) => svgElement("g", { "text-anchor": "middle" }, layer.map(svgText))),
  ]);
}

function svgLegend(x) {
  const dot = (fill) => svgElement("circle", { cx: 8, cy: -4, r: 5, fill });
  const dash = (fill) => svgElement("rect", { x: 0, y: -6, width: 16, height: 3, fill });
  const heading = (text) => [svgText({ text, x: 0, y: 0, isBold: true })];
  const row = (mark, text) => [mark, svgText({ text, x: 22, y: 0 })];
  const rows = [
    heading(shortened(state.colouring.title)),
    ...state.colouring.legend.map(([name, colour, size]) => row(dot(colour), `${shortened(name)} (${size})`)),
    [],
    heading(signsTitle),
    ...everySign().map(({ name, colour }) => row(dash(colour), shortened(name))),
    ...lagKey.map(({ name, dashes }) => row(lagMark(dashes, -4), name)),
  ];
  return rows.map((parts, at) => svgElement("g", { transform: `translate(${x} ${ROW_HEIGHT * (at + 1)})` }, parts));
}

// Its size is fixed, so that a phone saves the same picture as a desktop.
function savedPicture() {
  const columns = +getComputedStyle(document.body).getPropertyValue("--columns");
  const boxes = panels.length > 3
    ? panels.map((_, at) => [500 * (at % columns), 400 * Math.floor(at / columns), 500, 400])
    : isComparison
    ? [[0, 0, 500, 400], [500, 0, 500, 400], [0, 400, 1000, 440]]
    : laggedPanel ? [[0, 0, 700, 600], [700, 0, 700, 600]] : [[0, 0, 1000, 740]];
  const parts = panels.flatMap((panel, at) => {
    const [x, top, width, full] = boxes[at], height = full - CAPTION_HEIGHT;
    return [
      svgText({ text: captionOf(panel), x: x + 12, y: top + 20, size: LABEL_SIZE + 1, isBold: true }),
      svgScene(sceneOf(panel, width, height), { x, y: top + CAPTION_HEIGHT, width, height }),
    ];
  });
  const [, top, , last] = boxes.at(-1), right = Math.max(...boxes.map(([left, , across]) => left + across)), width = right + LEGEND_WIDTH, height = top + last + ROW_HEIGHT;
  const svg = svgElement("svg", { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT }, [
    svgElement("rect", { width, height, fill: "#fff" }),
    ...parts,
    ...svgLegend(right + 10),
    svgText({ text: `${element("caveat")?.textContent ?? ""} ${leftOut()}`.trim(), x: 12, y: height - 8 }),
  ]);
  return new XMLSerializer().serializeToString(svg);
}

function download(blob, name) {
  const link = make("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function saveSvg() {
  download(new Blob([savedPicture()], { type: "image/svg+xml" }), "network.svg");
}

async function savePng() {
  const image = make("img", { src: `data:image/svg+xml,${encodeURIComponent(savedPicture())}` });
  await image.decode();
  const canvas = make("canvas", { width: PNG_RESOLUTION * image.width, height: PNG_RESOLUTION * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((blob) => download(blob, "network.png"));
}
