using Raspro.Clinical;

namespace Raspro.Research.DataSets;

/// <summary>Finds a data set, whether the user named the folder of all sets or the set's own.</summary>
public static class DataFolder
{
    /// <summary><paramref name="marker"/> is a file that the set always has.</summary>
    public static string Find(string folder, string dataSet, string marker = "index.csv") =>
        Array.Find([Path.Combine(folder, dataSet), folder], candidate => File.Exists(Path.Combine(candidate, marker)))
        ?? throw new BadInputException($"{folder} has no {dataSet}/{marker}. Name the folder that holds the public data sets, such as ../shared/data.");
}
