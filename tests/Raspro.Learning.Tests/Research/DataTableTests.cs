using Raspro.Clinical;
using Raspro.Research.DataSets;
using Raspro.Testing;

namespace Raspro.Learning.Tests.Research;

public sealed class DataTableTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("record,hr\na,70.5\nb,\na,72\n")]
    [InlineData("\uFEFFRecord;HR\r\n\"a\"; 70.5\r\nb;\r\n;\r\na;72\r\n\r\n")]
    public void ReadsColumns(string text)
    {
        var table = DataTable.Read(folder.Write("set.csv", text));

        Assert.Equal([70.5, double.NaN, 72], table.Numbers("hr"));
        Assert.Equal([0, 2], table.RowsBy("record")["a"]);
    }

    [Theory]
    [InlineData("set.csv", "record,hr\na,70\nb,fast\n", "line 3: 'fast'")]
    [InlineData("set.csv", "record,hr\na,70,5\n", "line 2 has 3 cells")]
    [InlineData("set.csv", "record,pulse\na,70\n", "no column 'hr'")]
    [InlineData("set.csv", "", "no column 'hr'")]
    [InlineData("set.csv.gz", "record,hr\na,70\n", "not a readable CSV file")]
    public void NamesTheFault(string file, string text, string fault) =>
        Assert.Contains(fault, Assert.Throws<BadInputException>(() => DataTable.Read(folder.Write(file, text)).Numbers("hr")).Message);

    [Fact]
    public void MissingDataSet_SaysWhereItIsExpected() =>
        Assert.Contains("apnea/index.csv", Assert.Throws<BadInputException>(() => DataFolder.Find(folder.Path, "apnea")).Message);
}
