//! The names of families: `link[2].send` is a member of `link[1..3].send`.

use std::collections::{BTreeMap, BTreeSet};

use pitpn_lang::split_member;

/// What the members of a family have in common: `link[].send`.
pub(crate) fn key(name: &str) -> String {
    let part = |part| {
        let (family, indices) = split_member(part);
        family.to_owned() + &"[]".repeat(indices.matches('[').count())
    };
    name.split('.').map(part).collect::<Vec<_>>().join(".")
}

/// What tells a member from the others: `[2]` for `link[2].send`.
pub(crate) fn indices(name: &str) -> String {
    name.split('.').map(|part| split_member(part).1).collect()
}

fn numbers(name: &str) -> Vec<i64> {
    indices(name).split(['[', ']']).filter_map(|index| index.parse().ok()).collect()
}

/// One name for these members of a family, without its first `skipped` parts.
pub(crate) fn label<'a>(names: impl IntoIterator<Item = &'a str>, skipped: usize) -> String {
    let tail = |name: &'a str| name.splitn(skipped + 1, '.').last().unwrap_or(name);
    let names: Vec<_> = names.into_iter().map(tail).collect();
    let [first, _, ..] = names[..] else { return names.concat() };
    let mut ranges = ranges(&names).into_iter();
    let mut part = |part| {
        let (family, indices) = split_member(part);
        family.to_owned() + &ranges.by_ref().take(indices.matches('[').count()).collect::<String>()
    };
    first.split('.').map(&mut part).collect::<Vec<_>>().join(".")
}

/// The values that each index takes among these members: `[1..3]`.
pub(crate) fn ranges(names: &[&str]) -> Vec<String> {
    let all: Vec<_> = names.iter().map(|name| numbers(name)).collect();
    let range = |at| range(&all.iter().filter_map(|own: &Vec<i64>| own.get(at).copied()).collect());
    (0..all.first().map_or(0, Vec::len)).map(range).collect()
}

fn range(indices: &BTreeSet<i64>) -> String {
    let (Some(low), Some(high)) = (indices.first(), indices.last()) else { return String::new() };
    match indices.len() {
        1 => format!("[{low}]"),
        count if high.abs_diff(*low) == count as u64 - 1 => format!("[{low}..{high}]"),
        ..=4 => format!("{:?}", Vec::from_iter(indices)),
        count => format!("[{count} of {low}..{high}]"),
    }
}

/// The positions of these keys, grouped by key, in the order in which each first comes.
pub(crate) fn group<Key: Ord>(keys: impl IntoIterator<Item = (usize, Key)>) -> Vec<Vec<usize>> {
    let (mut groups, mut known) = (Vec::<Vec<usize>>::new(), BTreeMap::new());
    for (position, key) in keys {
        let group = *known.entry(key).or_insert(groups.len());
        groups.resize_with(groups.len().max(group + 1), Vec::new);
        groups[group].push(position);
    }
    groups
}
