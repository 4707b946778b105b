/* The BLAS of the extension modules: SciPy's, reached through the function pointers that
 * scipy.linalg.cython_blas exports. Its integers may have 32 bits or 64. */

#include <Python.h>
#include <stddef.h>
#include <stdint.h>

typedef void gemm_function(const char *, const char *, const void *, const void *, const void *,
                           const void *, const void *, const void *, const void *, const void *,
                           const void *, void *, const void *);
typedef double asum_function(const void *, const double *, const void *);

static gemm_function *scipy_sgemm, *scipy_dgemm;
static int wide_integers;

static void *exported(PyObject *table, const char *name)
{
    PyObject *capsule = PyMapping_GetItemString(table, name);
    if (capsule == NULL)
        return NULL;
    void *function = PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule));
    Py_DECREF(capsule);
    return function;
}

/* Only a BLAS that reads all 64 bits takes the first length for 1 and the second for negative. */
static int reads_64_bits(asum_function *dasum)
{
    const int64_t one = 1, negative = 1 - ((int64_t)1 << 32);
    const double x = 1;
    return dasum(&one, &x, &one) == 1 && dasum(&negative, &x, &one) == 0;
}

/* Called once, with the GIL held. A failure leaves a Python exception, which f2py raises. */
void stm_bind_blas_(void)
{
    PyObject *module = PyImport_ImportModule("scipy.linalg.cython_blas");
    PyObject *table = module ? PyObject_GetAttrString(module, "__pyx_capi__") : NULL;
    asum_function *dasum = table ? (asum_function *)exported(table, "dasum") : NULL;
    scipy_sgemm = dasum ? (gemm_function *)exported(table, "sgemm") : NULL;
    scipy_dgemm = scipy_sgemm ? (gemm_function *)exported(table, "dgemm") : NULL;
    if (scipy_dgemm != NULL)
        wide_integers = reads_64_bits(dasum);
    Py_XDECREF(table);
    Py_XDECREF(module);
}

/* The last two arguments are the lengths that Fortran passes with its strings. */
#define FORWARD_GEMM(name, target)                                                                \
    void name(const char *ta, const char *tb, const int *m, const int *n, const int *k,           \
              const void *alpha, const void *a, const int *lda, const void *b, const int *ldb,    \
              const void *beta, void *c, const int *ldc, size_t ta_length, size_t tb_length)      \
    {                                                                                             \
        if (wide_integers) {                                                                      \
            const int64_t w[] = {*m, *n, *k, *lda, *ldb, *ldc};                                   \
            target(ta, tb, w, w + 1, w + 2, alpha, a, w + 3, b, w + 4, beta, c, w + 5);           \
        } else {                                                                                  \
            target(ta, tb, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);                         \
        }                                                                                         \
    }

/* These stand in for gemm.f, since no other DGEMM can get into an extension module. */
FORWARD_GEMM(stm_sgemm_, scipy_sgemm)
FORWARD_GEMM(stm_dgemm_, scipy_dgemm)
