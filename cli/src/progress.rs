//! Progress bars, on a terminal only.

use std::io::{self, IsTerminal};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use console::Term;
use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressStyle, TermLike};
use pitpn_engine::{Options, Progress};

use crate::terminal::{BARS, printable, stderr_has_colour};

const REDRAW_EVERY: Duration = Duration::from_millis(100);

/// Runs a search with a bar that fills up toward its time limit and shows what `describe` says.
pub(crate) fn shown<T>(
    title: &str,
    options: &Options,
    describe: impl Fn(&Progress) -> String + Send + Sync + 'static,
    search: impl FnOnce(&Options) -> T,
) -> T {
    if !io::stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|term| term == "dumb") {
        return search(options);
    }
    let bar = Bar(Arc::default());
    let (shared, title, limit) = (bar.0.clone(), printable(title).into_owned(), options.timeout);
    let mut options = options.clone();
    options.on_progress = Some(Arc::new(move |progress| {
        let bar = shared.get_or_init(|| start(&title, limit, progress.elapsed));
        bar.set_position(milliseconds(progress.elapsed));
        bar.set_message(printable(&describe(progress)).into_owned());
    }));
    search(&options)
}

/// A search's bar once it has one, which goes away even if the search panics.
struct Bar(Arc<OnceLock<ProgressBar>>);

impl Drop for Bar {
    fn drop(&mut self) {
        if let (Some(bar), Some(bars)) = (self.0.get(), BARS.get()) {
            bar.finish_and_clear();
            bars.remove(bar);
        }
    }
}

fn start(title: &str, limit: Option<Duration>, elapsed: Duration) -> ProgressBar {
    let colour = if stderr_has_colour() { ".cyan" } else { "" };
    let bar = limit.map_or(String::new(), |_| format!("{{bar:16{colour}}} "));
    let template = format!("{{spinner:{colour}}} {{prefix}} {bar}{{elapsed}}  {{wide_msg}}");
    let style = ProgressStyle::with_template(&template).expect("the template is well formed");
    let bar = ProgressBar::hidden()
        .with_style(style.progress_chars("━╸─").tick_chars("⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏ "))
        .with_prefix(title.to_owned())
        .with_elapsed(elapsed);
    bar.set_length(limit.map_or(0, milliseconds));
    let screen =
        || ProgressDrawTarget::term_like_with_hz(Box::new(Screen(Term::buffered_stderr())), 20);
    let bar = BARS.get_or_init(|| MultiProgress::with_draw_target(screen())).add(bar);
    bar.enable_steady_tick(REDRAW_EVERY);
    bar
}

fn milliseconds(duration: Duration) -> u64 {
    duration.as_millis().try_into().unwrap_or(u64::MAX)
}

/// The terminal, with the cursor resting at the start of the last bar. At its end, the `^C` that
/// Ctrl-C echoes would start a new line, and the bar would be left behind.
#[derive(Debug)]
struct Screen(Term);

impl TermLike for Screen {
    fn width(&self) -> u16 {
        self.0.size().1
    }

    fn move_cursor_up(&self, count: usize) -> io::Result<()> {
        self.0.move_cursor_up(count)
    }

    fn move_cursor_down(&self, count: usize) -> io::Result<()> {
        self.0.move_cursor_down(count)
    }

    fn move_cursor_right(&self, count: usize) -> io::Result<()> {
        self.0.move_cursor_right(count)
    }

    fn move_cursor_left(&self, count: usize) -> io::Result<()> {
        self.0.move_cursor_left(count)
    }

    fn write_line(&self, text: &str) -> io::Result<()> {
        self.0.write_line(text)
    }

    fn write_str(&self, text: &str) -> io::Result<()> {
        self.0.write_str(text)
    }

    fn clear_line(&self) -> io::Result<()> {
        self.0.clear_line()
    }

    fn flush(&self) -> io::Result<()> {
        self.0.write_str("\r")?;
        self.0.flush()
    }
}
