//! A certificate as a PARI/GP script. Only integers go from the certificate into the script.

use super::format::{Document, PRIMITIVE, Proof};

fn vector(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}

pub fn script(document: &Document) -> String {
    let factors = vector(document.factors.iter().map(|factor| {
        let (method, data) = match &factor.proof {
            Proof::Small => (0, "[]".into()),
            Proof::Bls(witnesses) => (1, vector(witnesses.iter().map(|w| format!("[{}, {}]", w.q.0, w.a.0)))),
            Proof::Ecpp(chain) => (
                2,
                vector(
                    chain
                        .iter()
                        .map(|c| format!("[{}, {}, {}, {}, [{}, {}]]", c.n.0, c.t.0, c.s.0, c.a.0, c.x.0, c.y.0)),
                ),
            ),
        };
        format!("[{}, {}, {method}, {data}]", factor.prime.0, factor.exponent.0)
    }));
    let steps =
        vector(document.steps.iter().map(|step| format!("[{}, {}, {}]", step.power.0, step.low.0, step.high.0)));
    let base = format!("[{}, {}, {}]", document.base.primes.0, document.base.low.0, document.base.high.0);
    let data = format!(
        "primitive = {};\nn = {};\nabundance = {};\nfactors = {factors};\nbase = {base};\nsteps = {steps};",
        u8::from(document.version == PRIMITIVE),
        document.n.0,
        document.abundance.0
    );
    include_str!("check.gp").replace("DATA", &data)
}
