using CsCheck;
using Raspro.Research.Validation;

namespace Raspro.Learning.Tests.Research;

public class ValidationTests
{
    [Fact]
    public void Auc_IsTheShareOfPairsInOrder() => Gen.Select(Gen.Int[0, 5], Gen.Bool).Array[1, 30].Sample(cases =>
    {
        var pairs = (from positive in cases
                     from negative in cases
                     where positive.Item2 && !negative.Item2
                     select (1 + Math.Sign(positive.Item1 - negative.Item1)) / 2d).ToList();
        Assert.Equal(pairs.Count == 0 ? double.NaN : pairs.Average(), Roc.Auc(cases.Select(each => ((double)each.Item1, each.Item2))), 9);
    });

    [Fact]
    public void Confusion_CountsAndRates()
    {
        var counts =
            Confusion.Of([(true, true), (true, true), (true, true), (true, false), (false, true), (false, true), .. Enumerable.Repeat((false, false), 4)]);

        Assert.Equal(new Confusion(3, 1, 2, 4), counts);
        Assert.Equal([0.7, 0.6, 0.2, 0.75, 6d / 9], [counts.Accuracy, counts.TruePositiveRate, counts.FalsePositiveRate, counts.Precision, counts.F1]);
    }

    [Fact]
    public void Folds_KeepEachPersonOnOneSide_AndShareTheStrata()
    {
        var items = Enumerable.Range(0, 60).Select(item => (Item: item, Person: $"p{item % 20}", Ill: item % 20 < 5)).ToList();

        var folds = Folds.ByPerson(items, item => item.Person, folds: 5, seed: 1, item => item.Ill ? 1 : 0);

        Assert.Equal(items, folds.SelectMany(fold => fold.Test).Order());
        Assert.All(folds, fold =>
        {
            Assert.Empty(fold.Train.IntersectBy(fold.Test.Select(item => item.Person), item => item.Person));
            Assert.Equal((48, 3), (fold.Train.Length, fold.Test.Count(item => item.Ill)));
        });
    }
}
