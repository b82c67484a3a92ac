/** @param {{x: number, y: number, dx: number, dy: number}} b */
function move(b) {
  b.dy = b.y < 0 ? Math.abs(b.dy) : b.dy - 0.01;
  b.x += b.dx;
  b.y += b.dy;
}

const balls = Array.from({ length: 100 }, (_, i) => ({ x: 0, y: i, dx: i / 64, dy: 0 }));
for (let step = Number(process.argv[2]); step > 0; step--) for (const b of balls) move(b);
console.log(Math.floor(balls.reduce((total, b) => total + (b.x + b.y), 0)));
