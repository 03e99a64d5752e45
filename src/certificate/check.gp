\\ Checks that n is a primitive weird number. Run it as: gp -q FILE
\\ It prints "verified" and exits with 0, or prints "FAILED" with the step and exits with 1.
default(debugmem, 0);
default(threadsizemax, 2^31);
default(parisizemax, 2^32);

\\ A factor is [prime, exponent, method, proof]. Method 0 is for primes below 2^64, 1 has witnesses [q, a] for p - 1,
\\ and 2 has an elliptic-curve certificate. base is [primes, low, high], and a step is [power, low, high].
DATA

need(holds, step) = if (!holds, print("FAILED: ", step); quit(1));
smallprime(p) = p > 1 && p < 2^64 && isprime(p);
sig(f) = (f[1]^(f[2] + 1) - 1) / (f[1] - 1);

\\ Pocklington, then Brillhart-Lehmer-Selfridge if the factored part F of p - 1 is below the square root.
bls(p, W) =
{
  my(F = 1, x, c);
  for (i = 1, #W,
    my([q, a] = W[i]);
    if (!smallprime(q) || (p - 1) % q || F % q == 0, return(0));
    x = Mod(a, p)^((p - 1) / q);
    if (x^q != 1 || gcd(lift(x) - 1, p) != 1, return(0));
    F *= q^valuation(p - 1, q));
  if (F^2 >= p, return(1));
  c = divrem((p - 1) / F, F);
  F^3 >= p && !issquare(c[2]^2 - 4 * c[1]);
}

proved(f) = if (f[3] == 0, smallprime(f[1]), f[3] == 1, bls(f[1], f[4]), f[4][1][1] == f[1] && primecertisvalid(f[4]));

\\ Whether no sum of distinct divisors of the first k prime powers lies strictly between A and B.
empty(k, A, B) =
{
  my(D = [1], sums = [0], rest);
  for (i = 1, k, D = select(d -> d < B, concat(vector(factors[i][2] + 1, j, D * factors[i][1]^(j - 1)))));
  D = vecsort(D, , 4);
  rest = vecsum(D);
  for (i = 1, #D,
    rest -= D[i];
    sums = select(s -> s < B && s + rest > A, setunion(sums, apply(s -> s + D[i], sums))));
  #select(s -> s > A, sums) == 0;
}

check() =
{
  my(S, [k, A, B] = base);
  need(n == prod(i = 1, #factors, factors[i][1]^factors[i][2]), "product");
  for (i = 1, #factors,
    need(factors[i][2] > 0 && (i == 1 || factors[i - 1][1] < factors[i][1]), "order of the factors");
    need(proved(factors[i]), Str("factor ", i)));
  S = prod(i = 1, #factors, sig(factors[i]));
  need(abundance > 0 && abundance == S - 2 * n, "abundance");
  for (i = 1, #factors, need(S - S / sig(factors[i]) < 2 * n, "primitivity"));
  need(k >= 0 && k + #steps == #factors && A >= 0 && empty(k, A, B), "base");
  S = prod(i = 1, k, sig(factors[i]));
  for (i = 1, #steps,
    my([j, low, high] = steps[i], f = factors[k + i], p = f[1]);
    need(j >= 0 && j <= f[2], Str("step ", i));
    need(low >= p^j * A + S * (p^j - 1) / (p - 1) && high <= p^j * if (j < f[2], min(B, p), B), Str("step ", i));
    [A, B, S] = [low, high, S * sig(f)]);
  need(A < abundance && abundance < B, "the abundance is not in the last hole");
}

iferr(check(), fault, need(0, fault));
print("verified: a primitive weird number with ", #factors, " distinct primes and ", #Str(n), " digits");
quit(0);
