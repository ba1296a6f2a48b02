//! Models that the tests and the editor benchmark share.

pub(crate) const PRODUCER: &str = "\
/// How long the consumer takes.
param a: time

place itemReady, buffer, itemReceived
place readyConsumer = 1, readyProducer = 1

transition produce: readyProducer -> itemReady in [2, 6]
transition deposit: itemReady -> buffer + readyProducer in [2, 4]
transition take: buffer + readyConsumer -> itemReceived in [a, a]
transition consume: itemReceived -> readyConsumer in [0, 0]

query safe: AG bounded(1)
";

/// Fails at once if `a <= 5`. For other values it fails when five timers first ring together,
/// about 10^12 firings later, so no search ends and no proof can cut it short.
pub(crate) const ENDLESS: &str = "\
param a: time
place armed = 1, early, ringing[1..5]
transition trip: armed -> early in [a, a]
transition disarm: armed -> none in [5, 5]
transition ring1: none -> ringing[1] in [1009, 1009]
transition ring2: none -> ringing[2] in [1013, 1013]
transition ring3: none -> ringing[3] in [1019, 1019]
transition ring4: none -> ringing[4] in [1021, 1021]
transition ring5: none -> ringing[5] in [1031, 1031]
for i in 1..5 {
  transition hush[i]: ringing[i] -> none in [0, 0]
}
query quiet: AG early == 0 and sum(i in 1..5: ringing[i]) < 5
";
