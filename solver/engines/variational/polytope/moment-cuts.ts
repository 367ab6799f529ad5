// A matrix of second moments is positive semidefinite, so each eigenvector of a negative eigenvalue gives a violated cut.
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { collect, type Cut, type LinearForm, named, termsOf } from "../../../optimize/program.js";

export type MomentMatrix = readonly (readonly LinearForm[])[];

/** The eigenvectors of a symmetric matrix whose eigenvalues are below the limit. */
export function eigenvectorsBelow(matrix: number[][], limit: number): number[][] {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(new Matrix(matrix), {
    assumeSymmetric: true,
  });
  return realEigenvalues.flatMap((value, k) =>
    value < limit ? [eigenvectorMatrix.getColumn(k)] : [],
  );
}

/** The cut aᵀ M a ≥ 0, which holds for any a. */
export function momentCut(name: string, moments: MomentMatrix, a: readonly number[]): Cut {
  const terms = moments.flatMap((row, i) => row.flatMap((form, j) => termsOf(form, a[i] * a[j])));
  return named(`${name} ${a.join()}`, collect(terms));
}
