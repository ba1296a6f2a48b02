//! Files by their URIs. The library refuses what some editors send, and loses a network path's host.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use tower_lsp_server::ls_types::Uri;

/// What a URI's path may hold besides letters, digits and escapes.
const IN_PATHS: &str = "/-._~!$&'()*+,;=:@";
const ESCAPED_IN_NAMES: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');

/// The URI that is meant by a text with characters that should have been escaped, such as `[`.
pub(crate) fn mended(text: &str) -> Option<Uri> {
    // The brackets of a host's address stay, if the rest is all that is wrong.
    let path = text.find("://").and_then(|at| Some(at + 3 + text[at + 3..].find('/')?));
    path.into_iter().chain([0]).find_map(|from| {
        let mut uri = text[..from].to_owned();
        for (at, letter) in text[from..].char_indices() {
            let rest = &text[from + at..];
            let is_escape = matches!(rest.as_bytes(), [b'%', high, low, ..]
                if high.is_ascii_hexdigit() && low.is_ascii_hexdigit());
            if is_escape || IN_PATHS.contains(letter) {
                uri.push(letter);
            } else {
                uri.extend(utf8_percent_encode(&rest[..letter.len_utf8()], NON_ALPHANUMERIC));
            }
        }
        uri.parse().ok()
    })
}

/// Where this machine finds the file.
pub(crate) fn local_path(uri: &Uri) -> Result<PathBuf, String> {
    let path = path_on(cfg!(windows), uri).map(PathBuf::from);
    path.ok_or_else(|| format!("{} is not a file on this machine.", uri.as_str()))
}

fn path_on(windows: bool, uri: &Uri) -> Option<String> {
    let decoded = |part: &str| Some(percent_decode_str(part).decode_utf8().ok()?.into_owned());
    let host = decoded(uri.authority().map_or("", |authority| authority.host()))?;
    let path = decoded(uri.path().as_str())?;
    if !uri.scheme().as_str().eq_ignore_ascii_case("file") || path.is_empty() {
        return None;
    }
    let is_here = host.is_empty() || host.eq_ignore_ascii_case("localhost");
    if !windows {
        return is_here.then_some(path);
    }
    let path = path.replace('/', "\\");
    Some(match path.as_bytes() {
        [b'\\', _, b':', ..] if is_here => path[1..].to_owned(),
        _ if host.is_empty() => path,
        _ => format!(r"\\{host}{path}"),
    })
}

/// The URI of an absolute path.
pub(crate) fn of_path(path: &Path) -> Option<Uri> {
    uri_on(cfg!(windows), path.to_str()?).parse().ok()
}

fn uri_on(windows: bool, path: &str) -> String {
    const ESCAPED_IN_PATHS: &AsciiSet = &ESCAPED_IN_NAMES.remove(b'/');
    let path = if windows { path.replace('\\', "/") } else { path.to_owned() };
    let on_host = path.strip_prefix("//?/UNC/").or(path.strip_prefix("//"));
    let address = match (path.strip_prefix("//?/"), on_host) {
        _ if !windows => path.clone(),
        (Some(local), _) if !local.starts_with("UNC/") => format!("/{local}"),
        (_, Some(on_host)) => on_host.to_owned(),
        _ => format!("/{path}"),
    };
    format!("file://{}", utf8_percent_encode(&address, ESCAPED_IN_PATHS))
}

/// The file with this name in the same folder, on the same host.
pub(crate) fn beside(uri: &Uri, name: &str) -> String {
    let whole = uri.as_str().split(['?', '#']).next().unwrap_or_default();
    let folder = whole.rsplit_once('/').map_or(whole, |(folder, _)| folder);
    format!("{folder}/{}", utf8_percent_encode(name, ESCAPED_IN_NAMES))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_keeps_its_drive_or_its_host() {
        for (uri, on_windows, elsewhere) in [
            ("file:///c%3A/a%20b/m.pitpn", r"c:\a b\m.pitpn", Some("/c:/a b/m.pitpn")),
            ("file://localhost/C:/m", r"C:\m", Some("/C:/m")),
            ("file://server/share/[1]/é", r"\\server\share\[1]\é", None),
            ("file:////server/share/m", r"\\server\share\m", Some("//server/share/m")),
            ("file://wsl%24/Debian/100%/m", r"\\wsl$\Debian\100%\m", None),
        ] {
            let uri = mended(uri).unwrap();
            assert_eq!(path_on(true, &uri).as_deref(), Some(on_windows));
            assert_eq!(path_on(false, &uri).as_deref(), elsewhere);
        }
        assert_eq!(path_on(false, &mended("untitled:/m").unwrap()), None);
    }

    #[test]
    fn a_path_gives_its_uri() {
        assert_eq!(uri_on(false, "/a b/[1]/m.pitpn"), "file:///a%20b/%5B1%5D/m.pitpn");
        for (path, uri) in [
            (r"c:\a\m", "file:///c%3A/a/m"),
            (r"\\?\c:\a\m", "file:///c%3A/a/m"),
            (r"\\server\share\m", "file://server/share/m"),
            (r"\\?\UNC\server\share\m", "file://server/share/m"),
        ] {
            assert_eq!(uri_on(true, path), uri);
        }
    }

    #[test]
    fn a_file_beside_another_is_on_its_host() {
        let model = mended("file://[::1]/share/[1]/m.pitpn").unwrap();
        assert_eq!(beside(&model, "é-2.json"), "file://[::1]/share/%5B1%5D/%C3%A9-2.json");
    }
}
