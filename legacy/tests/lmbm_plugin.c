/* A wrapper's own shared library: it defines FUNDER, here |x - 1|, and never mentions LMBMU. */
void funder_(const int *n, const double *x, double *f, double *g, int *iterm) {
    (void)n;
    g[0] = x[0] < 1 ? -1 : 1;
    *f = g[0] * (x[0] - 1);
    *iterm = 0;
}
