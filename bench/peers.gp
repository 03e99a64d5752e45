\\ The benchmark's PARI/GP peers, written as a user would write them.

\\ Whether t is a sum of distinct members of D[1..k], whose sum is s.
issum(t, D, k, s) =
{
  while (k && D[k] > t, s -= D[k]; k--);
  if (t == 0 || t == s, return(1));
  t < s && (issum(t - D[k], D, k - 1, s - D[k]) || issum(t, D, k - 1, s - D[k]));
}

isweird(n, abundance) = my(D = select(d -> d <= abundance, divisors(n))); !issum(abundance, D, #D, vecsum(D));

\\ The paper's search: the PWN with k more primes after the factorization F, each among the a nearest to the center.
search(F, m, s, k, a) =
{
  my(c = s / (2 * m - s), last = F[#F~, 1], p, found = 0);
  if (k == 1,
    p = ceil(c);
    for (i = 1, a,
      p = precprime(p - 1);
      if (p <= last, break);
      found += isweird(matconcat([F; Mat([p, 1])]), s * (p + 1) - 2 * m * p)),
    p = floor(c);
    for (i = 1, a,
      p = nextprime(p + 1);
      if (p > last, found += search(matconcat([F; Mat([p, 1])]), m * p, s * (p + 1), k - 1, a))));
  found;
}

\\ The usual loop: the weird numbers below N that no smaller one divides.
loop(N) =
{
  my(found = List(), abundance);
  for (n = 1, N - 1,
    abundance = sigma(n) - 2 * n;
    if (abundance > 0 && isweird(n, abundance) && !#select(w -> n % w == 0, Vec(found)), listput(found, n)));
  #found;
}
