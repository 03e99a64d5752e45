//! The one handle that a long call takes: threads, cancellation, progress and notes.

use super::error::{Error, Result};
use super::notebook::Notebook;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// Steers a long call from another thread. Clones steer the same call.
///
/// ```
/// use weirdnum::{Control, Error, Kind, Search, Space};
/// let control = Control::with_threads(1);
/// control.cancel();
/// let search = Search::new(Kind::Pan, Space::new().factors(7));
/// assert!(matches!(search.count(&control), Err(Error::Interrupted)));
/// ```
#[derive(Clone, Debug)]
pub struct Control {
    shared: Arc<Shared>,
    /// Flags that stop one part of the work, outermost first.
    stops: Vec<Arc<AtomicBool>>,
    memory: Option<u64>,
    pub(crate) notebook: Option<Arc<dyn Notebook>>,
}

#[derive(Debug, Default)]
struct Shared {
    threads: usize,
    /// Threads at work beside the caller's own.
    extra_threads: AtomicUsize,
    progress: Mutex<Meter>,
    notes: Mutex<Vec<String>>,
    remarks: Mutex<Vec<String>>,
}

#[derive(Debug, Default)]
struct Meter {
    total: f64,
    done: f64,
    /// Work that an earlier run did.
    recalled: f64,
    started: Option<std::time::Instant>,
    /// What is being done, where that is not plain.
    stage: String,
}

impl Default for Control {
    fn default() -> Self {
        Self::new()
    }
}

impl Control {
    /// A handle that uses every core.
    ///
    /// ```
    /// assert!(weirdnum::Control::new().check().is_ok());
    /// ```
    pub fn new() -> Self {
        Self::with_threads(std::thread::available_parallelism().map_or(1, usize::from))
    }

    /// A handle that uses this many threads, from 1 to 4096.
    ///
    /// ```
    /// assert!(weirdnum::Control::with_threads(2).check().is_ok());
    /// ```
    pub fn with_threads(threads: usize) -> Self {
        super::kernels::choose();
        let shared = Shared { threads: threads.clamp(1, 4096), ..Shared::default() };
        Control { shared: Arc::new(shared), stops: vec![Arc::default()], memory: None, notebook: None }
    }

    /// Keeps tables, sorting and the stack of `gp` within about this many bytes. Less memory is slower, never wrong.
    ///
    /// ```
    /// assert!(weirdnum::Control::new().memory(500_000_000).check().is_ok());
    /// ```
    #[must_use]
    pub fn memory(self, bytes: u64) -> Self {
        Control { memory: Some(bytes), ..self }
    }

    pub(crate) fn memory_budget(&self) -> u64 {
        self.memory.unwrap_or_else(|| super::memory::default_budget(self.threads()))
    }

    /// Asks the call to end soon with [`Error::Interrupted`].
    ///
    /// ```
    /// let control = weirdnum::Control::new();
    /// control.clone().cancel();
    /// assert!(control.check().is_err());
    /// ```
    pub fn cancel(&self) {
        self.stops[self.stops.len() - 1].store(true, Relaxed);
    }

    /// Fails with [`Error::Interrupted`] once the call is cancelled.
    ///
    /// ```
    /// weirdnum::Control::new().check()?;
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.stops.iter().any(|stop| stop.load(Relaxed)) { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// The estimated share of the work that is done, from 0 to 1, and the time left if it can be told yet.
    ///
    /// ```
    /// assert_eq!(weirdnum::Control::new().progress(), (0.0, None));
    /// ```
    pub fn progress(&self) -> (f64, Option<std::time::Duration>) {
        let meter = self.shared.progress.lock().unwrap();
        if !meter.total.is_normal() {
            return (0.0, None);
        }
        let left = (meter.total - meter.done - meter.recalled).max(0.0);
        let seconds = meter.started.map(|start| start.elapsed().as_secs_f64() * left / meter.done);
        (1.0 - left / meter.total, seconds.and_then(|s| std::time::Duration::try_from_secs_f64(s).ok()))
    }

    /// What the call is doing, in a few words, or nothing where that is plain.
    ///
    /// ```
    /// assert_eq!(weirdnum::Control::new().stage(), "");
    /// ```
    pub fn stage(&self) -> String {
        self.shared.progress.lock().unwrap().stage.clone()
    }

    pub(crate) fn enter(&self, stage: &str) {
        self.shared.progress.lock().unwrap().stage = stage.into();
    }

    /// Takes the warnings given so far, such as a damaged record that was done again.
    ///
    /// ```
    /// assert!(weirdnum::Control::new().take_notes().is_empty());
    /// ```
    pub fn take_notes(&self) -> Vec<String> {
        std::mem::take(&mut self.shared.notes.lock().unwrap())
    }

    /// Takes what was said so far that is no warning, such as the layout that a file was read in.
    ///
    /// ```
    /// let control = weirdnum::Control::new();
    /// weirdnum::Input::stream("list", "1 70\n2 836\n".as_bytes()).all(&control)?;
    /// assert!(control.take_remarks()[0].starts_with("list: read as a b-file"));
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    pub fn take_remarks(&self) -> Vec<String> {
        std::mem::take(&mut self.shared.remarks.lock().unwrap())
    }

    pub(crate) fn remark(&self, text: String) {
        self.shared.remarks.lock().unwrap().push(text);
    }

    pub(crate) fn note(&self, text: String) {
        self.shared.notes.lock().unwrap().push(text);
    }

    pub(crate) fn threads(&self) -> usize {
        self.shared.threads
    }

    /// A handle for one part of the work: cancelling it leaves the rest running.
    pub(crate) fn part(&self) -> Control {
        let mut part = self.clone();
        part.stops.push(Arc::default());
        part
    }

    /// A handle for work on the side, which shows no progress and keeps no notes, and is cancelled with this one.
    pub(crate) fn apart(&self) -> Control {
        Control { stops: self.stops.clone(), memory: self.memory, ..Control::with_threads(self.threads()) }
    }

    pub(crate) fn begin(&self, total: f64) {
        let mut meter = self.shared.progress.lock().unwrap();
        (meter.total, meter.done, meter.recalled, meter.started) = (total, 0.0, 0.0, Some(std::time::Instant::now()));
    }

    /// Replaces the prices by what was measured: the work done in this run and the work left, in any one unit.
    /// `recalled` is the share of the whole that an earlier run did.
    pub(crate) fn revise(&self, done: f64, left: f64, recalled: f64) {
        let mut meter = self.shared.progress.lock().unwrap();
        meter.total = (done + left) / (1.0 - recalled).max(1e-9);
        (meter.done, meter.recalled) = (done, meter.total - done - left);
    }

    pub(crate) fn advance(&self, cost: f64) {
        self.shared.progress.lock().unwrap().done += cost;
    }

    pub(crate) fn skip(&self, cost: f64) {
        self.shared.progress.lock().unwrap().recalled += cost;
    }

    /// Claims a core that nobody is using, until the claim is dropped.
    pub(crate) fn spare_core(&self) -> Option<Core<'_>> {
        let claim = |extra: usize| (extra.wrapping_add(1) < self.threads()).then(|| extra.wrapping_add(1));
        self.shared.extra_threads.fetch_update(Relaxed, Relaxed, claim).ok().map(|_| Core(self, 1))
    }

    /// Counts the calling thread as busy, spare core or not.
    pub(crate) fn occupy_core(&self) -> Core<'_> {
        self.shared.extra_threads.fetch_add(1, Relaxed);
        Core(self, 1)
    }

    /// Lends the caller's core to others while the caller waits.
    pub(crate) fn lend_core(&self) -> Core<'_> {
        self.shared.extra_threads.fetch_sub(1, Relaxed);
        Core(self, usize::MAX)
    }
}

/// A change to the number of busy cores, undone on drop.
pub struct Core<'a>(&'a Control, usize);

impl Drop for Core<'_> {
    fn drop(&mut self) {
        self.0.shared.extra_threads.fetch_sub(self.1, Relaxed);
    }
}
