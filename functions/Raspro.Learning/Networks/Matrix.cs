using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Raspro.Learning.Networks;

/// <summary>
/// Products of row-major matrices. Each element is summed in the same order at every vector width,
/// so the width of a machine's vectors does not change what is learned.
/// </summary>
internal static unsafe class Matrix
{
    private interface ILanes<T>
    {
        static abstract T MultiplyAdd(float factor, T vector, T sum);
    }

    /// <summary>sum[rows, columns] += left[rows, depth] × right[depth, columns].</summary>
    public static void AddProduct(ReadOnlySpan<float> left, ReadOnlySpan<float> right, Span<float> sum, int rows, int depth, int columns) =>
        Multiply(left, right, sum, new Shape(rows, depth, columns, depth, 1));

    /// <summary>sum[rows, columns] += transpose(left[depth, rows]) × right[depth, columns].</summary>
    public static void AddTransposedProduct(ReadOnlySpan<float> left, ReadOnlySpan<float> right, Span<float> sum, int rows, int depth, int columns) =>
        Multiply(left, right, sum, new Shape(rows, depth, columns, 1, rows));

    /// <summary>Adds every row of <paramref name="matrix"/> to the one row <paramref name="sum"/>.</summary>
    public static void AddRows(ReadOnlySpan<float> matrix, Span<float> sum) =>
        Multiply([1f], matrix, sum, new Shape(1, matrix.Length / sum.Length, sum.Length, 0, 0));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void RepeatRow(ReadOnlySpan<float> row, Span<float> matrix)
    {
        for (var at = 0; at < matrix.Length; at += row.Length)
        {
            row.CopyTo(matrix[at..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Span<float> Transpose(ReadOnlySpan<float> matrix, int rows, Span<float> transposed)
    {
        var columns = matrix.Length / rows;
        for (var row = 0; row < rows; row++)
        {
            var source = matrix.Slice(row * columns, columns);
            for (var column = 0; column < source.Length; column++)
            {
                transposed[(column * rows) + row] = source[column];
            }
        }

        return transposed;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Multiply(ReadOnlySpan<float> left, ReadOnlySpan<float> right, Span<float> sum, in Shape shape)
    {
        if (shape.Rows == 0 || shape.Depth == 0)
        {
            return;
        }

        // The kernel reads through pointers, so these are its only bounds checks.
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(left.Length, ((shape.Rows - 1) * shape.RowStride) + ((shape.Depth - 1) * shape.DepthStride));
        ArgumentOutOfRangeException.ThrowIfLessThan(right.Length, shape.Depth * shape.Columns);
        ArgumentOutOfRangeException.ThrowIfLessThan(sum.Length, shape.Rows * shape.Columns);
        fixed (float* a = left, b = right, c = sum)
        {
            var column = Vector512.IsHardwareAccelerated ? Strips<Vector512<float>, Lanes>(a, b, c, shape, 0) : 0;
            column = Vector256.IsHardwareAccelerated ? Strips<Vector256<float>, Lanes>(a, b, c, shape, column) : column;
            column = Strips<Vector128<float>, Lanes>(a, b, c, shape, column);
            Strips<float, Lanes>(a, b, c, shape, column);
        }
    }

    /// <summary>Fills tiles of four rows by two vectors, from <paramref name="column"/> on. Returns the first column that a vector no longer fits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Strips<T, TLanes>(float* left, float* right, float* sum, in Shape shape, int column)
        where T : unmanaged
        where TLanes : ILanes<T>
    {
        var width = sizeof(T) / sizeof(float);
        nint columns = shape.Columns, depthStride = shape.DepthStride, lastRow = shape.Rows - 1;
        while (column + width <= columns)
        {
            // A tile that overhangs the matrix repeats its last row or vector, and stores the same result twice.
            nint second = column + (2 * width) <= columns ? 1 : 0;
            for (nint row = 0; row <= lastRow; row += 4)
            {
                nint row1 = Math.Min(row + 1, lastRow), row2 = Math.Min(row + 2, lastRow), row3 = Math.Min(row + 3, lastRow);
                T* c0 = (T*)(sum + (row * columns) + column), c1 = (T*)(sum + (row1 * columns) + column);
                T* c2 = (T*)(sum + (row2 * columns) + column), c3 = (T*)(sum + (row3 * columns) + column);
                T s0 = *c0, s1 = *c1, s2 = *c2, s3 = *c3, t0 = c0[second], t1 = c1[second], t2 = c2[second], t3 = c3[second];
                nint a1 = (row1 - row) * shape.RowStride, a2 = (row2 - row) * shape.RowStride, a3 = (row3 - row) * shape.RowStride;
                float* a = left + (row * shape.RowStride), b = right + column;
                for (var remaining = shape.Depth; remaining > 0; remaining--, a += depthStride, b += columns)
                {
                    T x = *(T*)b, y = ((T*)b)[second];
                    float f0 = *a, f1 = a[a1], f2 = a[a2], f3 = a[a3];
                    s0 = TLanes.MultiplyAdd(f0, x, s0);
                    t0 = TLanes.MultiplyAdd(f0, y, t0);
                    s1 = TLanes.MultiplyAdd(f1, x, s1);
                    t1 = TLanes.MultiplyAdd(f1, y, t1);
                    s2 = TLanes.MultiplyAdd(f2, x, s2);
                    t2 = TLanes.MultiplyAdd(f2, y, t2);
                    s3 = TLanes.MultiplyAdd(f3, x, s3);
                    t3 = TLanes.MultiplyAdd(f3, y, t3);
                }

                (*c0, *c1, *c2, *c3) = (s0, s1, s2, s3);
                (c0[second], c1[second], c2[second], c3[second]) = (t0, t1, t2, t3);
            }

            column += width * (1 + (int)second);
        }

        return column;
    }

    /// <summary>The strides are those of the left matrix.</summary>
    private readonly record struct Shape(int Rows, int Depth, int Columns, int RowStride, int DepthStride);

    private readonly struct Lanes : ILanes<Vector512<float>>, ILanes<Vector256<float>>, ILanes<Vector128<float>>, ILanes<float>
    {
        public static Vector512<float> MultiplyAdd(float factor, Vector512<float> vector, Vector512<float> sum) =>
            Vector512.MultiplyAddEstimate(Vector512.Create(factor), vector, sum);

        public static Vector256<float> MultiplyAdd(float factor, Vector256<float> vector, Vector256<float> sum) =>
            Vector256.MultiplyAddEstimate(Vector256.Create(factor), vector, sum);

        public static Vector128<float> MultiplyAdd(float factor, Vector128<float> vector, Vector128<float> sum) =>
            Vector128.MultiplyAddEstimate(Vector128.Create(factor), vector, sum);

        public static float MultiplyAdd(float factor, float vector, float sum) => float.MultiplyAddEstimate(factor, vector, sum);
    }
}
