//! The formatter's layout. Its guarantees are tested on random text in `fuzz`.

use pitpn_lang::format;

#[test]
fn lays_out_every_construct() {
    let untidy = "

  /// A title.
net   N const n=3   // three


param a,b:time in[ 0,∞ ) place p [ 1 .. n - 1 ]=1,
        /* why */ q = - 1+2 , in
for i in 1..n
{

transition t[i]:2 * p[i%n+1]+in-->in read in in(1 / 2,a]
// paused
inhibit p[1..i - 1] }
strategy s{prefer t[1] over any eager t[2]
   // last
} strategy idle { }
query w:EF [0,a] -q≥1&&!bounded (2)=>(sum (i in 1..2:p[i])>0)
expect(a<1)";
    let tidy = "\
/// A title.
net N
const n = 3 // three

param a, b: time in [0, inf)
place p[1..n-1] = 1,
  /* why */ q = -1 + 2, in
for i in 1..n {
  transition t[i]: 2*p[i % n + 1] + in -> in read in in (1/2, a]
    // paused
    inhibit p[1..i-1]
}
strategy s {
  prefer t[1] over any
  eager t[2]
  // last
}
strategy idle {}
query w: EF[0, a] -q >= 1 and not bounded(2) implies (sum(i in 1..2: p[i]) > 0)
  expect (a < 1)
";
    assert_eq!(format(untidy).unwrap(), tidy);
    for line_break in ["\r\n", "\r"] {
        assert_eq!(
            format(&untidy.replace('\n', line_break)).unwrap(),
            tidy.replace('\n', line_break)
        );
    }
}

#[test]
fn refuses_only_what_does_not_parse() {
    for broken in
        ["place p;", "place p /* open", "transition t: p ->", "for i in 1..2 {", "assume a = 1"]
    {
        assert_eq!(format(broken).unwrap_err().len(), 1, "{broken}");
    }
    assert_eq!(format("transition t:nowhere->none").unwrap(), "transition t: nowhere -> none\n");
    assert_eq!(format(" \n").unwrap(), "");
}
