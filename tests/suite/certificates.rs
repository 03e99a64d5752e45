//! Certificates: true ones pass here and in PARI/GP, and altered or forged ones fail.

use crate::{feed, number, program, run_in};
use serde_json::{Value, json};
use std::process::Command;
use weirdnum::{Certificate, Control, Integer};

/// It has small primes, witnesses and elliptic curves.
const FIXTURE: &str = include_str!("../fixtures/certificate-format-1.json");

fn verdict(document: &Value) -> Result<(), String> {
    let verified = Certificate::from_json(&document.to_string())
        .and_then(|certificate| certificate.verify(&Control::with_threads(1)));
    verified.map(drop).map_err(|error| error.to_string())
}

fn gp_accepts(document: &Value) -> bool {
    let mut gp = Command::new("gp");
    gp.args(["-q", "-f"]);
    let script = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&script, Certificate::from_json(&document.to_string()).unwrap().to_gp()).unwrap();
    gp.arg(script.path());
    let ran = feed(gp, b"");
    assert!(ran.out.starts_with(if ran.code == 0 { "verified" } else { "FAILED" }), "{}{}", ran.out, ran.err);
    ran.code == 0
}

fn proof_of(text: &str) -> Value {
    serde_json::from_str(&Certificate::prove(&number(text), &Control::new()).unwrap().to_json()).unwrap()
}

/// The JSON pointers to all values of one type.
fn pointers(value: &Value, here: String, wanted: fn(&Value) -> bool, found: &mut Vec<String>) {
    found.extend(wanted(value).then(|| here.clone()));
    value
        .as_array()
        .into_iter()
        .flatten()
        .enumerate()
        .for_each(|(i, inner)| pointers(inner, format!("{here}/{i}"), wanted, found));
    value
        .as_object()
        .into_iter()
        .flatten()
        .for_each(|(key, inner)| pointers(inner, format!("{here}/{key}"), wanted, found));
}

#[test]
fn true_certificates_pass_here_and_in_gp() {
    assert!(["\"small\"", "\"bls\"", "\"ecpp\""].iter().all(|method| FIXTURE.contains(method)));
    let proofs = [
        "70",
        "4030",
        "2^6*137^2*1931",
        "2*5^2*29*37*137*211",
        "[1^3, 6, 6, 1, 3, 2, -5]",
        "[1^2, 2, 1, 2, 1, 1, 1^2, 1^2, -1]",
    ]
    .map(proof_of);
    for document in proofs.iter().chain([&serde_json::from_str(FIXTURE).unwrap()]) {
        assert_eq!(verdict(document), Ok(()));
        assert!(gp_accepts(document));
    }
}

#[test]
fn an_altered_certificate_fails_unless_it_is_still_a_proof() {
    let (original, mut altered): (Value, _) = (serde_json::from_str(FIXTURE).unwrap(), Vec::new());
    let (mut numbers, mut lists) = (Vec::new(), Vec::new());
    pointers(
        &original,
        String::new(),
        |value| value.as_str().is_some_and(|text| text.parse::<Integer>().is_ok()),
        &mut numbers,
    );
    pointers(&original, String::new(), Value::is_array, &mut lists);
    let mut alter = |pointer: &str, change: &dyn Fn(&mut Value)| {
        let mut document = original.clone();
        change(document.pointer_mut(pointer).unwrap());
        altered.push((pointer.to_string(), document));
    };
    for pointer in &numbers {
        let value: Integer = original.pointer(pointer).unwrap().as_str().unwrap().parse().unwrap();
        for other in [
            value.clone() + 1u32,
            value.clone() - 2u32,
            value.clone() * 3u32,
            -value.clone(),
            Integer::from(1) << 70u32,
        ] {
            alter(pointer, &|number| *number = other.to_string().into());
        }
    }
    for pointer in &lists {
        for i in 0..original.pointer(pointer).unwrap().as_array().unwrap().len() {
            alter(pointer, &|list| drop(list.as_array_mut().unwrap().remove(i)));
            alter(pointer, &|list| list.as_array_mut().unwrap().swap(0, i));
        }
    }
    let survivors: Vec<_> =
        altered.iter().filter(|(_, document)| *document != original && verdict(document).is_ok()).collect();
    assert!(altered.len() > 300 && survivors.len() < altered.len() / 8);
    survivors.iter().for_each(|(pointer, document)| assert!(gp_accepts(document), "{pointer}"));
}

/// A certificate that is consistent in all that can be computed from the stated factors.
fn forged(powers: &[(&str, u32, Value)]) -> Value {
    let (mut n, mut sigma) = (Integer::from(1), Integer::from(1));
    for (prime, exponent, _) in powers {
        let prime: Integer = prime.parse().unwrap();
        sigma *= (0..*exponent).fold(Integer::from(1), |sum, _| sum * &prime + 1);
        n = (0..*exponent).fold(n, |n, _| n * &prime);
    }
    let abundance: Integer = sigma - n.clone() * 2u32;
    let factors: Vec<_> =
        powers.iter().map(|(p, e, proof)| json!({"prime": p, "exponent": e.to_string(), "proof": proof})).collect();
    let base = json!({"primes": powers.len().to_string(), "low": (abundance.clone() - 1u32).to_string(), "high": (abundance.clone() + 1u32).to_string()});
    json!({"format": "weirdnum-certificate", "version": 1, "n": n.to_string(), "abundance": abundance.to_string(), "factors": factors, "base": base, "steps": []})
}

/// 2^k·q·p with the stated q as its second factor, which would be weird if q and p were prime.
fn around_pseudoprime(q: &str, proof: Value) -> Value {
    let value: Integer = q.parse().unwrap();
    let k = value.significant_bits() - 2;
    let sigma = (Integer::from(2) << k) - 1u32;
    // This puts the abundance between σ(2^k) and q.
    let p = sigma.clone() * &value / (value - sigma);
    forged(&[("2", k, json!("small")), (q, 1, proof), (&p.to_string(), 1, json!("small"))])
}

#[test]
fn forgeries_are_rejected() {
    let small =
        |powers: &[(&str, u32)]| forged(&powers.iter().map(|&(p, e)| (p, e, json!("small"))).collect::<Vec<_>>());
    assert_eq!(verdict(&small(&[("2", 2), ("11", 1), ("19", 1)])), Ok(()));
    let forgeries = [
        (around_pseudoprime("121", json!("small")), "factor 2: a number given as a small prime is composite"),
        (small(&[("2", 2), ("5", 1)]), "lies in the hole"),
        (small(&[("2", 1), ("5", 1), ("7", 1), ("149", 1)]), "primitivity"),
        (small(&[("2", 1), ("5", 1)]), "not abundant"),
        (around_pseudoprime("3215031751", json!("small")), "factor 2: a number given as a small prime is composite"),
        (
            around_pseudoprime("3825123056546413051", json!("small")),
            "factor 2: a number given as a small prime is composite",
        ),
        (
            around_pseudoprime("318665857834031151167461", json!("small")),
            "factor 2: a number given as a small prime is not",
        ),
        // 17·193 has a true witness, so only the last test can catch it.
        (around_pseudoprime("3281", json!({"bls": [{"q": "2", "a": "3"}]})), "factor 2: c1^2 - 4*c2 is a square"),
    ];
    for (document, cause) in forgeries {
        let fault = verdict(&document).unwrap_err();
        assert!(fault.contains(cause), "{fault}");
        assert!(!gp_accepts(&document));
    }
}

#[test]
fn the_commands_and_their_refusals() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| run_in(folder.path(), line);
    run("prove [1^2,2,1,1,1,2,1,-2] --output c.json").ok();
    assert_eq!(run("verify c.json -f index").ok(), "[1^2, 2, 1, 1, 1, 2, 1, -2]\n");
    assert!(run("check c.json -f jsonl").ok().contains("\"proved\""));
    assert!(run("check [1^2,2,1,1,1,2,1,-2] -f jsonl").ok().contains("\"probable\""));
    run("prove 20").fails(2, "semiperfect");
    run("prove 10430").fails(2, "not primitive");
    let bad = [
        (FIXTURE[..900].to_string(), "well-formed"),
        ("[".repeat(100_000), "well-formed"),
        (" ".repeat(40 << 20), "at most"),
        (FIXTURE.replace("\"version\": 1", "\"version\": 2"), "upgrade"),
        (FIXTURE.replacen("\"exponent\": \"2\"", "\"exponent\": \"4000000000\"", 1), "larger than n"),
        (FIXTURE.replacen("\"n\": \"", "\"n\": \"system(1);", 1), "decimal digits"),
    ];
    for (text, cause) in bad {
        std::fs::write(folder.path().join("bad.json"), text).unwrap();
        let ran = run("verify bad.json c.json -f index");
        ran.fails(1, cause);
        assert_eq!(ran.out.lines().count(), 1);
    }
    let mut without_gp = program(folder.path(), "prove [1^2,2,1,2,1,1,1^2,1^2,-1]");
    without_gp.env("PATH", folder.path());
    feed(without_gp, b"").fails(1, "pari-gp");
}
