// The models that the tests open.

export const PRODUCER_CONSUMER = `net ProducerConsumer

param a: time

place itemReady, buffer, itemReceived
place readyConsumer = 1, readyProducer = 1

transition produce: readyProducer -> itemReady in [2, 6]
transition deposit: itemReady -> buffer + readyProducer in [2, 4]
transition take: buffer + readyConsumer -> itemReceived in [a, a]
transition consume: itemReceived -> readyConsumer in [0, 0]

query safe: AG bounded(1)
`;

export const RACE = `param a, b: time in [0, 10]
param n: int in [0, 3]
place start = 1, won, lost, spare = n
transition win: start -> won in [a, a]
transition lose: start -> lost read spare in [b, b]
query wins: AG lost == 0
`;

export const PREEMPTION = `place job = 1, done, quiet = 1, interrupt
transition work: job -> done inhibit interrupt in [3, 3]
transition raise: quiet -> interrupt in [1, 1]
transition serve: interrupt -> none in [2, 2]
query finishes: EF done == 1
`;

export const THOUSAND_STEPS = `place count
transition tick: none -> count in [1, 1]
query many: EF count == 1000
`;

export const HOSTILE_NAMES = [
  "param `<b>a</b>`: time",
  'place `<script>` = 1, `"><img src=x>`',
  'transition `</text><script>x()</script>`: `<script>` -> `"><img src=x>` in [`<b>a</b>`, 5]',
  "query `<i>q</i>`: EF[0, 2] `<script>` == 0",
  "",
].join("\n");

export const TINA_NET = "net relay\ntr hand_over [1,3] here -> there\npl here (1)\n";
