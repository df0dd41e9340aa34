//! Workspace symbols: what the files declare, and what hooks add to their classes.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use jmf_diagnostics::{Source, Symbol};
use jmf_typeck::{Inquiry, NameKind, Options, unless_cancelled};
use lsp_types::{Location, SymbolInformation, SymbolKind};
use serde_json::Value;

use super::documents::only;
use super::files::Files;
use super::jobs::Job;
use super::{Reply, outline, places, wire};
use crate::digest::digest;

const MOST_RESULTS: usize = 500;
/// The members of slower hooks are left out, so that one file cannot hold up the search of all.
const MOST_HOOK_STEPS: u64 = 2_000_000;
const LONGEST_WAIT_FOR_HOOKS: Duration = Duration::from_secs(10);

type Symbols = Arc<Vec<SymbolInformation>>;

/// With a digest of the texts that they came from. An editor asks again after each key.
#[derive(Clone, Default)]
pub struct SymbolCache(Arc<Mutex<(u128, Symbols)>>);

/// Finds the names that have the letters of the query in order, the closest first.
pub fn search(job: &Job, params: &Value) -> Reply<Vec<SymbolInformation>> {
    let (query, symbols) = (params["query"].as_str().unwrap_or_default().to_lowercase(), all_symbols(job));
    let rank = |symbol: &SymbolInformation| {
        let name = symbol.name.to_lowercase();
        let mut letters = name.chars();
        let fits = query.chars().all(|wanted| letters.any(|letter| letter == wanted));
        fits.then(|| (name != query, !name.starts_with(&query), !name.contains(&query)))
    };
    let mut found: Vec<_> = symbols.iter().filter_map(|symbol| Some((rank(symbol)?, symbol))).collect();
    found.sort_by_key(|&(rank, _)| rank);
    Ok(found.into_iter().take(MOST_RESULTS).map(|(_, symbol)| symbol.clone()).collect())
}

fn all_symbols(job: &Job) -> Symbols {
    let (files, cache) = (Files::read(job), || job.workspace.symbols.0.lock().unwrap_or_else(PoisonError::into_inner));
    let key = digest(files.iter().map(|file| (&file.path.name, &file.text)).collect::<Vec<_>>());
    let (known, symbols) = cache().clone();
    if known == key {
        return symbols;
    }
    let mut symbols = Vec::new();
    for file in files.iter().take_while(|_| !job.ticket.is_cancelled()) {
        let sources = only(&file.path, file.text.clone());
        let Some((source, uri)) = sources.iter().find_map(|it| Some((it, uri_of(job, it)?))) else { continue };
        symbols.extend(outline::declarations(source).into_iter().map(|(name, kind, holder)| {
            symbol(name.symbol, kind, holder, Location::new(uri.clone(), places::range(source, name.span)))
        }));
    }
    add_made_members(job, &files, &mut symbols);
    let symbols = Arc::new(symbols);
    if !job.ticket.is_cancelled() {
        *cache() = (key, symbols.clone());
    }
    symbols
}

fn uri_of(job: &Job, source: &Source) -> Option<lsp_types::Uri> {
    job.workspace.uri_of(source).map(|uri| wire::uri(&uri))
}

fn add_made_members(job: &Job, files: &Files, symbols: &mut Vec<SymbolInformation>) {
    let (loader, ticket, start) = (job.workspace.loader(), job.ticket.clone(), Instant::now());
    let options = Options { hook_steps: MOST_HOOK_STEPS.min(job.workspace.options.hook_steps), ..job.quiet_options() };
    let roots = files.iter().map(|file| file.path.clone()).collect();
    let inquiry = Inquiry::new(roots, &loader, options, &job.workspace.parses)
        .cancelled_when(move || ticket.is_cancelled() || start.elapsed() > LONGEST_WAIT_FOR_HOOKS);
    unless_cancelled(|| {
        inquiry.load().each_made_member(|checker, class, (name, kind), place| {
            let kind = if kind == NameKind::Slot { SymbolKind::FIELD } else { SymbolKind::METHOD };
            symbols
                .extend(job.workspace.location(checker.sources(), place).map(|it| symbol(name, kind, Some(class), it)));
        });
    });
}

#[expect(deprecated, reason = "the structure has no default for its field `deprecated`")]
fn symbol(name: Symbol, kind: SymbolKind, holder: Option<Symbol>, location: Location) -> SymbolInformation {
    let container_name = holder.map(|holder| holder.to_string());
    SymbolInformation { name: name.to_string(), kind, location, container_name, tags: None, deprecated: None }
}
