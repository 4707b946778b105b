/* cosh.f in C. Every argument goes by address, and the name has an underscore. */

#include <math.h>
#include <stdio.h>

enum { N = 5, LWRK = 7 * N, LIWRK = 14 * N + 2 };
typedef void function(const int *n, const double *x, double *f);
void tensdo_(int *n, double *x0, int *nz, int *irn, int *lirn, int *icn, int *licn, function *fcn,
             double *typx, int *msg, double *xpls, double *fpls, double *gpls, double *hess,
             double *wrk, int *lwrk, int *iwrk, int *liwrk, double *htv, int *termcd);

static void fcn(const int *n, const double *x, double *f)
{
    *f = 0;
    for (int i = 0; i < *n; i++)
        *f += cosh(x[i] - 1);
}

int main(void)
{
    int n = N, lwrk = LWRK, liwrk = LIWRK, msg = 1, termcd, irn[N], icn[N], iwrk[LIWRK];
    double x[N], typx[N], xpls[N], f, gpls[N], hess[N], wrk[LWRK], htv[N];
    for (int i = 0; i < N; i++) {
        x[i] = 3;
        typx[i] = 1;
        irn[i] = icn[i] = i + 1;
    }
    tensdo_(&n, x, &n, irn, &n, icn, &n, fcn, typx, &msg, xpls, &f, gpls, hess, wrk, &lwrk, iwrk,
            &liwrk, htv, &termcd);
    printf("%d %d %g %g\n", msg - 1, termcd, f, xpls[0]);
    return 0;
}
