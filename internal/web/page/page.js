// Asks for what has changed once a second, while the page is in view. Strings only ever become text nodes.

const intervalMs = 1000, retryMs = 3000, patienceMs = 8000;
const byId = (id) => document.getElementById(id);

function make(tag, className, ...children) {
	const node = document.createElement(tag);
	if (className) node.className = className;
	node.append(...children);
	return node;
}

// fill keeps the node of each item that is still there, and with it any selection or opened details.
function fill(parent, items, build, keyOf = JSON.stringify) {
	const spare = new Map();
	for (const node of parent.children) spare.set(node.key, [...spare.get(node.key) ?? [], node]);
	const nodes = (items ?? []).map((item) => {
		const key = keyOf(item);
		return spare.get(key)?.shift() ?? Object.assign(build(item), {key});
	});
	for (const node of [...spare.values()].flat()) node.remove();
	nodes.forEach((node, i) => {
		if (parent.children[i] !== node) parent.insertBefore(node, parent.children[i] ?? null);
	});
	return nodes;
}

// reveal hides the section of an empty list, unless the list has words for that.
function reveal(node, items) {
	node.closest("section").hidden = !items?.length && !node.dataset.empty;
	return node;
}

const table = (id) => (rows) => fill(reveal(byId(id), rows).tBodies[0], rows,
	(row) => make("tr", row.tone, ...row.cells.map((cell) => make("td", "", cell))));

const list = (id) => (rows) => fill(reveal(byId(id), rows), rows, ({cells: [who, about, when, body], tone, details}) => {
	const head = make("div", "head", make("b", "", who), make("span", "about", about), make("span", "when", when));
	if (!details) return make("li", tone, head, make("p", "", body));
	return make("li", tone, head,
		make("details", "", make("summary", "", body), ...details.map((line) => make("p", "", line))));
});

// showCards changes a growing picture in place, so that it does not blink.
function showCards(parent, cards) {
	const build = () => {
		const image = Object.assign(make("img"), {loading: "lazy", alt: "Received picture"});
		const card = Object.assign(make("a", "", image, make("b"), make("span")), {target: "_blank"});
		image.onerror = image.onload = (event) => { card.hidden = event.type === "error"; };
		return card;
	};
	fill(parent, cards, build, (card) => card.id).forEach((node, i) => {
		const card = cards[i], [image, title, remark] = node.children;
		const address = `picture/${card.id}?v=${card.version}`;
		if (image.getAttribute("src") !== address) {
			node.hidden = false;
			node.href = `${address}&large`;
			image.src = address;
		}
		title.textContent = card.title;
		remark.textContent = card.remark;
	});
	return parent;
}

// placeMarks gives each mark the first lane with room for it, and leaves out the rest. The faded ones choose last.
function placeMarks(parent, marks, laneCount) {
	const gap = 8, width = parent.clientWidth, lanes = Array.from({length: laneCount}, () => []);
	marks = [...marks ?? []].sort((a, b) => !!a.tone - !!b.tone);
	const nodes = marks.map((mark) => make("span", mark.tone, mark.text));
	parent.replaceChildren(...nodes);
	nodes.map((node) => node.offsetWidth).forEach((size, i) => {
		const left = marks[i].at * width - size / 2, right = left + size;
		const lane = lanes.findIndex((taken) => taken.every(([from, to]) => right + gap <= from || left >= to + gap));
		if (lane < 0 || left < 0 || right > width) return nodes[i].remove();
		lanes[lane].push([left, right]);
		nodes[i].style.left = `${left}px`;
		nodes[i].style.setProperty("--lane", lane);
	});
}

let axis = {};

function showAxis() {
	byId("spectrum").hidden = !axis.ticks;
	if (!axis.ticks) return;
	byId("ticks").dataset.unit = axis.unit;
	placeMarks(byId("ticks"), axis.ticks, 1);
	if (axis.names) byId("names").className = "used";
	placeMarks(byId("names"), axis.names, 2);
}

function showSky(sky) {
	reveal(byId("sky"), sky?.path);
	if (!sky) return;
	const move = (id, [x, y]) => byId(id).setAttribute("transform", `translate(${x} ${y})`);
	// A curve through the middles of the steps hides that the points are rounded.
	const curves = sky.path.slice(1, -1).map(([x, y], i) => {
		const [nextX, nextY] = sky.path[i + 2];
		return `Q${x} ${y} ${(x + nextX) / 2} ${(y + nextY) / 2}`;
	});
	byId("track").setAttribute("d", `M${sky.path[0]}${curves.join("")}L${sky.path.at(-1)}`);
	move("rise", sky.path[0]);
	move("satellite", sky.now ?? [0, 0]);
	byId("satellite").setAttribute("visibility", sky.now ? "visible" : "hidden");
	byId("pass-name").textContent = sky.name;
	byId("countdown").textContent = sky.countdown;
	fill(byId("pass-lines"), sky.lines, (line) => make("li", "", line));
}

let state = {state: "Starting", tone: ""};

function showState({state, tone}) {
	if (byId("state").textContent !== state) Object.assign(byId("state"), {textContent: state, className: tone});
}

const show = {
	receiver(receiver) {
		state = receiver;
		byId("call").textContent = receiver.call;
		byId("clock").textContent = receiver.clock;
		fill(byId("facts"), receiver.facts, ({cells: [name, value, remark], tone}) =>
			make("li", tone, make("span", "", name), make("b", "", value), make("span", "", remark)));
	},
	axis(next) {
		axis = next ?? {};
		showAxis();
	},
	band: table("band"), heard: table("heard"), callers: table("callers"),
	chat: list("chat"), frames: list("frames"), coming: list("coming"),
	sky: showSky,
	pictures: (cards) => showCards(reveal(byId("pictures"), cards), cards),
	past: (passes) => fill(reveal(byId("past"), passes), passes, (pass) => make("article", "",
		make("div", "head", make("b", "", pass.name), make("span", "about", pass.remark)),
		showCards(make("div", "cards"), pass.pictures))),
	cautions: (lines) => fill(byId("cautions"), lines, (line) => make("li", "note", line)),
};

// The colours rise evenly in lightness.
const stops = [[5, 7, 18], [24, 42, 98], [31, 111, 156], [63, 184, 166], [228, 224, 108], [255, 251, 232]];
const colours = Array.from({length: 256}, (_, level) => {
	const at = level / 256 * (stops.length - 1), i = Math.floor(at);
	return [...stops[i].map((from, c) => from + (stops[i + 1][c] - from) * (at - i)), 255];
});

function drawLines({whole, levels}) {
	const canvas = byId("waterfall"), context = canvas.getContext("2d");
	if (whole) context.clearRect(0, 0, canvas.width, canvas.height);
	if (!levels) return;
	const bytes = atob(levels), top = context.createImageData(canvas.width, bytes.length / canvas.width);
	for (let i = 0; i < bytes.length; i++) top.data.set(colours[bytes.charCodeAt(i)], 4 * i);
	context.drawImage(canvas, 0, top.height);
	context.putImageData(top, 0, 0);
}

const tags = new Map();
let line = -1, answeredAt = new Date();

async function ask() {
	const query = new URLSearchParams([["line", line], ...[...tags].map(([name, tag]) => ["have", `${name}.${tag}`])]);
	try {
		const response = await fetch(`state?${query}`, {signal: AbortSignal.timeout(patienceMs)});
		return response.ok ? await response.json() : null;
	} catch {
		return null;
	}
}

function apply(update) {
	if (update.run !== document.body.dataset.run) return location.reload();
	answeredAt = new Date();
	for (const [name, part] of Object.entries(update.parts)) {
		tags.set(name, part.tag);
		show[name](part.content);
	}
	line = update.lines.latest;
	drawLines(update.lines);
}

async function poll() {
	if (document.hidden) return document.addEventListener("visibilitychange", poll, {once: true});
	const update = await ask();
	setTimeout(poll, update ? intervalMs : retryMs);
	if (update) apply(update);
	showState(update ? state : {state: "No answer", tone: "bad"});
	document.body.classList.toggle("gone", !update);
	if (!update && byId("gone").hidden) {
		byId("gone").textContent = "qomodem has stopped, or cannot be reached. This is how things stood at " +
			`${answeredAt.toISOString().slice(11, 19)} UTC. The page carries on when it is back.`;
	}
	byId("gone").hidden = !!update;
}

addEventListener("resize", showAxis);
poll();
