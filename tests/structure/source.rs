//! Reads a crate's modules and the paths that each one mentions, leaving out its tests.

use std::collections::BTreeMap;
use std::path::Path;

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

/// The segments of a path. A module's name is its path from the crate's root.
pub(crate) type Segments = Vec<String>;

#[derive(Default)]
pub(crate) struct Module {
    /// What each `use` names, by the name that it gets here.
    pub(crate) imports: BTreeMap<String, Segments>,
    /// Every name and path in its code, and every `use` that is not a re-export.
    pub(crate) mentions: Vec<Segments>,
}

pub(crate) type Modules = BTreeMap<Segments, Module>;

/// Returns a file's text by its path under `src`.
pub(crate) type Files<'a> = &'a dyn Fn(&str) -> Option<String>;

pub(crate) fn read_folder(src: &Path) -> Modules {
    read(&|file| std::fs::read_to_string(src.join(file)).ok())
}

pub(crate) fn read(files: Files) -> Modules {
    let mut reader = Reader { files, modules: Modules::new() };
    reader.file(&[], ["lib.rs", "main.rs"].map(str::to_owned));
    reader.modules
}

struct Reader<'a> {
    files: Files<'a>,
    modules: Modules,
}

impl Reader<'_> {
    fn file(&mut self, module: &[String], candidates: [String; 2]) {
        let text = candidates.iter().find_map(|file| (self.files)(file));
        let text = text.unwrap_or_else(|| panic!("there is no {}", candidates.join(" or ")));
        self.code(module, text.parse().unwrap());
    }

    fn module(&mut self, name: &[String]) -> &mut Module {
        self.modules.entry(name.to_vec()).or_default()
    }

    fn code(&mut self, module: &[String], stream: TokenStream) {
        self.module(module);
        let tokens: Vec<TokenTree> = stream.into_iter().collect();
        let (mut rest, mut public) = (&tokens[..], false);
        while let [first, after @ ..] = rest {
            let was_public = std::mem::take(&mut public);
            rest = match (first, after) {
                (_, [TokenTree::Group(attribute), item @ ..]) if is(first, "#") => {
                    let is_test = attribute.to_string().replace(' ', "") == "[cfg(test)]";
                    if is_test { after_item(item) } else { item }
                }
                _ if is(first, "pub") => {
                    public = true;
                    let has_scope = group(after.first(), Delimiter::Parenthesis).is_some();
                    &after[usize::from(has_scope)..]
                }
                (_, [name, body, after @ ..]) if is(first, "mod") => {
                    let child = [module, &[name.to_string()]].concat();
                    let stem = child.join("/");
                    match group(Some(body), Delimiter::Brace) {
                        Some(body) => self.code(&child, body.stream()),
                        None => self.file(&child, [format!("{stem}.rs"), format!("{stem}/mod.rs")]),
                    }
                    after
                }
                // `use<'a>` lists what a type captures.
                (_, [next, ..]) if is(first, "use") && !is(next, "<") => {
                    let end = after.iter().position(|token| is(token, ";")).unwrap();
                    self.use_tree(module, Vec::new(), &after[..end], was_public);
                    &after[end..]
                }
                (TokenTree::Ident(_), _) => {
                    let (path, after) = split_path(rest);
                    self.module(module).mentions.push(path);
                    after
                }
                (TokenTree::Group(inner), _) => {
                    self.code(module, inner.stream());
                    after
                }
                _ => after,
            };
        }
    }

    fn use_tree(
        &mut self,
        module: &[String],
        mut path: Segments,
        tree: &[TokenTree],
        public: bool,
    ) {
        let mut halves = tree.split(|token| is(token, "as"));
        for token in halves.next().unwrap_or_default() {
            if let TokenTree::Group(list) = token {
                let list: Vec<TokenTree> = list.stream().into_iter().collect();
                for branch in list.split(|token| is(token, ",")).filter(|branch| !branch.is_empty())
                {
                    self.use_tree(module, path.clone(), branch, public);
                }
                return;
            }
            if !is(token, ":") && (path.is_empty() || !is(token, "self")) {
                path.push(token.to_string());
            }
        }
        let name = halves.next().map_or(path[path.len() - 1].clone(), |alias| alias[0].to_string());
        let module = self.module(module);
        module.mentions.extend((!public || name == "*").then(|| path.clone()));
        module.imports.insert(name, path);
    }
}

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

fn group(token: Option<&TokenTree>, delimiter: Delimiter) -> Option<&Group> {
    let TokenTree::Group(group) = token? else { return None };
    (group.delimiter() == delimiter).then_some(group)
}

fn after_item(tokens: &[TokenTree]) -> &[TokenTree] {
    let is_end = |token| is(token, ";") || group(Some(token), Delimiter::Brace).is_some();
    tokens.iter().position(is_end).map_or(&[], |end| &tokens[end + 1..])
}

/// The path at the start, and what follows it.
fn split_path(tokens: &[TokenTree]) -> (Segments, &[TokenTree]) {
    let (mut path, mut rest) = (vec![tokens[0].to_string()], &tokens[1..]);
    while let [one, two, TokenTree::Ident(next), after @ ..] = rest
        && is(one, ":")
        && is(two, ":")
    {
        path.push(next.to_string());
        rest = after;
    }
    (path, rest)
}
