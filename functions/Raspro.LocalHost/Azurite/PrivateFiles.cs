namespace Raspro.LocalHost.Azurite;

/// <summary>Files that hold keys or patient data, which only their owner may read.</summary>
public static class PrivateFiles
{
    private const UnixFileMode ReadWrite = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    public static string CreateFolder(string path) =>
        (OperatingSystem.IsWindows() ? Directory.CreateDirectory(path) : Directory.CreateDirectory(path, ReadWrite | UnixFileMode.UserExecute)).FullName;

    /// <summary>For a file that must not exist yet.</summary>
    public static FileStreamOptions NewFile()
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = ReadWrite;
        }

        return options;
    }

    /// <summary>Writes the whole file or, after a crash, none of it.</summary>
    public static void Write(string path, string text)
    {
        var draft = $"{path}.{Guid.NewGuid():N}";
        using (var writer = new StreamWriter(draft, NewFile()))
        {
            writer.Write(text);
        }

        File.Move(draft, path, overwrite: true);
    }

    public static string ReadOrCreate(string path, Func<string> create)
    {
        if (!File.Exists(path) || new FileInfo(path).Length == 0)
        {
            Write(path, create());
        }

        return File.ReadAllText(path).Trim();
    }

    /// <summary>An exclusive lock, or null while someone else holds it.</summary>
    public static FileStream? TryLock(string path)
    {
        // EWOULDBLOCK on Linux and on macOS, and Windows' sharing violation.
        const int Linux = 11, MacOS = 35, Windows = unchecked((int)0x80070020);
        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException e) when (e.HResult is Linux or MacOS or Windows)
        {
            return null;
        }
    }
}
