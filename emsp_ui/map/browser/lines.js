// Lines on a 2D canvas. Without a graphics card, deck.gl takes seconds over what a canvas draws in a blink.

const boxes = new WeakMap();

/** Starts a path of those lines that are in view. Each is x, y, x, y and so on, and is moved east by each of `turns`. */
export function trace(context, camera, lines, { closed = false, turns = [0] } = {}) {
  const [west, south, east, north] = camera.bounds;
  const { pixels } = camera;
  context.beginPath();
  for (const line of lines) {
    const box = boxOf(line);
    if (box[1] > north || box[3] < south) continue;
    for (const turn of turns) {
      if (box[0] + turn > east || box[2] + turn < west) continue;
      let [lastLeft, lastTop] = camera.toScreen(line[0] + turn, line[1]);
      context.moveTo(lastLeft, lastTop);
      for (let i = 2; i < line.length; i += 2) {
        const left = (line[i] + turn - west) * pixels;
        const top = (north - line[i + 1]) * pixels;
        if (Math.abs(left - lastLeft) + Math.abs(top - lastTop) < 1.5 && i < line.length - 2) continue;
        context.lineTo(left, top);
        lastLeft = left;
        lastTop = top;
      }
      // closePath takes time in step with the whole path so far.
      if (closed) context.lineTo(...camera.toScreen(line[0] + turn, line[1]));
    }
  }
}

export function stroke(context, colour, width, opacity = 1) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width, globalAlpha: opacity });
  context.stroke();
  context.globalAlpha = 1;
}

export function fill(context, colour, opacity = 1, rule = "evenodd") {
  Object.assign(context, { fillStyle: colour, globalAlpha: opacity });
  context.fill(rule);
  context.globalAlpha = 1;
}

function boxOf(line) {
  if (!boxes.has(line)) {
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    for (let i = 0; i < line.length; i++) {
      box[i % 2] = Math.min(box[i % 2], line[i]);
      box[2 + (i % 2)] = Math.max(box[2 + (i % 2)], line[i]);
    }
    boxes.set(line, box);
  }
  return boxes.get(line);
}
