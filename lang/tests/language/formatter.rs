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

#[test]
fn lays_out_values_statements_and_components() {
    let untidy = r#"unit  ms import"a b.pitpn" import std . scheduling
enum Job{short,long} enum Long {
a,
b }
const c=[[1,2],[ -3 ]],d = [
1,
  2,
    ] var x [0..len (c)-1]:int in[-1,2]=0
def f (i,j)=if -i>0 then c [1] [i] else min (j in 1..2:j)
component C(t:time [ ],to:place=p,
v:var){if t[1]>0{order a,b before any}
else
if true {progress nonzeno} else{fair any}}
instance i[1]=C([ 250us ],v=x . y[1] . z)
transition t:none->none when not(x>0) do{x[0]+=1;if x>0{x=-1}else{let k=2}}
transition u:none->none
do{x=1 y-=2
if x>0 {
x=0;for i in 1..2{x+=i}
}
else {x=1}} in [0,1]
query q[1]:inf (time when fired (t)) expect -inf"#;
    let tidy = r#"unit ms
import "a b.pitpn"
import std.scheduling
enum Job { short, long }
enum Long {
  a,
  b
}
const c = [[1, 2], [-3]], d = [
  1,
  2,
]
var x[0..len(c)-1]: int in [-1, 2] = 0
def f(i, j) = if -i > 0 then c[1][i] else min(j in 1..2: j)
component C(t: time[], to: place = p,
  v: var) {
  if t[1] > 0 {
    order a, b before any
  } else if true {
    progress
    nonzeno
  } else {
    fair any
  }
}
instance i[1] = C([250us], v = x.y[1].z)
transition t: none -> none when not (x > 0) do { x[0] += 1; if x > 0 { x = -1 } else { let k = 2 } }
transition u: none -> none
  do {
    x = 1
    y -= 2
    if x > 0 {
      x = 0;
      for i in 1..2 { x += i }
    } else { x = 1 }
  } in [0, 1]
query q[1]: inf(time when fired(t)) expect -inf
"#;
    assert_eq!(format(untidy).unwrap(), tidy);
    assert_eq!(format(tidy).unwrap(), tidy);
}
