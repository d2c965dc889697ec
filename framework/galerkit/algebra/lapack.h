// The LAPACK routines in use that deal.II does not wrap. Trailing sizes are Fortran's string lengths.
#pragma once

#include <cstddef>

extern "C" {
void dgbtrf_(const int *m, const int *n, const int *kl, const int *ku, double *ab, const int *ldab, int *ipiv,
             int *info);
void dsterf_(const int *n, double *d, double *e, int *info);
// deal.II 9.4 keeps the eigenvectors to itself.
void dgeev_(const char *jobvl, const char *jobvr, const int *n, double *a, const int *lda, double *wr,
            double *wi, double *vl, const int *ldvl, double *vr, const int *ldvr, double *work,
            const int *lwork, int *info, std::size_t, std::size_t);
}
