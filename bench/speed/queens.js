/** @param {number[]} placed @param {number} column @returns {boolean} */
function safe(placed, column) {
  for (let i = 0; i < placed.length; i++) {
    const gap = Math.abs(placed[i] - column);
    if (gap === 0 || gap === placed.length - i) return false;
  }
  return true;
}

/** @param {number[]} placed @param {number} n @returns {number} */
function place(placed, n) {
  if (placed.length === n) return 1;
  let ways = 0;
  for (let column = 0; column < n; column++) {
    if (!safe(placed, column)) continue;
    placed.push(column);
    ways += place(placed, n);
    placed.pop();
  }
  return ways;
}

console.log(place([], Number(process.argv[2])));
