"""What headers are called around the world."""

import re
import unicodedata
from functools import lru_cache

from busevac.importing.columns.roles import ROLES

_PERSONS = """people persons personen personnes personas pessoas persone personer henkilöä osób orang
    kişi человек чел 人数 人數 인원 người"""

SITES = """site shelter shelters pickup facility school stop venue building centre center albergue
    refugio inmueble abrigo abri établissement unterkunft einrichtung struttura schron укрытие 避難所
    避難場所 施設 场所 場所 處所 대피소 시설"""
ADDRESSES = """ubicación address addr street adresse adress dirección domicilio calle endereço logradouro
    indirizzo adres rue straße osoite alamat адрес العنوان 住所 所在地 地址 주소 소재지 ठेगाना anschrift"""
_DEPOTS = "depot garage yard base betriebshof cochera deposito garagem rimessa zajezdnia 車庫 営業所 차고지"

# For each role: the words that mean it, and the words that may.
WORDS = {key: (role.words, "") for key, role in ROLES.items() if role.words} | {
    "name": (
        """name names nom nombre nome naam navn namn nimi nazwa název név nume denumire naziv ad adı isim
        nama tên jina bezeichnung denominación denominazione désignation название наименование назва име
        όνομα ονομασία שם اسم الاسم نام नाम নাম பெயர் ชื่อ 名称 名稱 名前 施設名 場所名 避難所名 이름
        명칭 시설명 장소명""",
        f"""{SITES} {ADDRESSES} lugar lieu local luogo label title place location ward district zone
        neighbourhood neighborhood village barangay barrio bairro quartier stadtteil ort standort
        kelurahan desa mahalle район वडा 地区 町名""",
    ),
    "pickups": (
        f"""{_PERSONS} population pop evacuees residents inhabitants demand bevölkerung einwohner
        habitants población habitantes população moradores popolazione abitanti inwoners bevolking
        befolkning invånare folkmängd innbyggere väestö asukkaat asukkaita asukasluku ludność mieszkańcy
        mieszkańców obyvatel népesség populație nüfus penduduk jiwa dânsố население населення жителей
        численность πληθυσμός אוכלוסייה السكان سكان جمعیت آبادی जनसंख्या जनसङ्ख्या জনসংখ্যা ประชากร 人口
        避難者数 인구 occupants residentes ocupantes convivientes""",
        "amount count passengers affected anzahl antal",
    ),
    "shelters": (
        """capacity kapazität capacité capacidad capacidade capacità capienza capaciteit kapacitet
        kapasitet kapasiteetti kapacita kapacitás capacitate kapasite kapasitas dayatampung sứcchứa
        pojemność aforo plätze platser plasser pladser plazas вместимость ёмкость місткість капацитет
        χωρητικότητα קיבולת السعة سعة الاستيعابية ظرفیت گنجائش क्षमता ধারণক্ষমতা ความจุ 収容人数 収容人員
        収容可能人数 収容能力 定員 容量 容纳人数 容納人數 收容人數 수용인원 수용가능인원 수용
        대피가능인원 避難可能 収容 收容 容纳 容納 受入人数 受入可能 fassungsvermögen befogadóképesség
        lotação cupo vagas""",
        f"{_PERSONS} amount places spaces beds cap occupancy posti lugares paikat miejsc мест",
    ),
    "lat": (
        """latitude lat latitud latitudine breite breitengrad breedtegraad breddegrad leveysaste
        szerokość šířka szélesség enlem lintang vĩđộ широта πλάτος רוחב العرض عرض अक्षांश অক্ষাংশ ละติจูด
        緯度 纬度 北緯 北纬 南緯 南纬 위도 북위 남위""",
        "y ycoord coordy northing north south sur nord norte hochwert pohjoinen n y座標 y坐标 y좌표",
    ),
    "lon": (
        """longitude lon lng long longitud longitudine länge längengrad lengtegraad lengdegrad længdegrad
        pituusaste długość délka hosszúság boylam bujur kinhđộ долгота довгота μήκος אורך الطول طول
        देशान्तर देशांतर দ্রাঘিমাংশ ลองจิจูด 経度 经度 經度 東経 东经 東經 西経 西经 西經 경도 동경 서경""",
        "x xcoord coordx easting east west oeste w ost este rechtswert itä e x座標 x坐标 x좌표",
    ),
    "position": (
        """coordinates coords position latlon latlng latlong lonlat gps geometry geom wkt geopoint
        koordinaten coordonnées coordenadas coordinate koordinater koordinat координаты الإحداثيات 座標
        坐标 经纬度 좌표""",
        "location point shape xy ubicación",
    ),
    "area": (
        """area fläche superficie surface oppervlakte areal yta pintaala powierzchnia plocha alan luas
        diệntích площадь площа εμβαδόν שטח المساحة مساحت क्षेत्रफल พื้นที่ 面積 面积 면적""",
        "m2 sqm hectares",
    ),
    "id": ("id siteid shelterid pickupid", "code código kod код"),
    "seats": (
        """seats seat seated seating sitting sitzplätze sitze asientos sentados assentos assises sièges sedere
        seduti zitplaatsen sittplatser siedzące сидячих 座席 座位 좌석""",
        "passengers pax places",
    ),
    "count": (
        """count quantity qty units buses busses vehicles coaches anzahl cantidad quantidade quantité quantità
        aantal antal liczba количество 台数 数量 대수""",
        "number no nr num nummer numero nombre total available",  # of buses, or the one painted on a bus
    ),
    "address": (ADDRESSES, ""),
    "depot": (_DEPOTS, ""),
    "phone": (
        """phone telephone tel mobile cell teléfono tfno tlf móvil telefon téléphone telefone handy puhelin
        телефон هاتف फोन 電話 电话 전화 連絡先""",
        "",
    ),
    "note": (
        """note notes remarks remark comment comments description nota notas observaciones observación
        comentarios bemerkung bemerkungen hinweis remarques observações примечание 備考 备注 비고""",
        "",
    ),
}
# A column with one of these counts something else than all the people at a site.
NOT_PEOPLE = """dens km2 sqkm qkm mi2 sqmi hectare acre
    density dichte densidad densité 密度 households household families family hh hogares
    familias haushalte ménages 世帯 percent pct share rate growth male female men women children elderly
    aged under over disabled 男 女 parking cars vehicles bus toilets water litres m2 sqm area id code
    rank familles famílias familien famiglie 가구 세대 户数 戶數 面積 面积 면적 番号 编号 編號 번호 코드"""
NOT_NAMES = """description descriptio descripción kind contact contacto manager owner responsable
    responsible phone notes remarks comment type tipo status"""
_PRIVATE = """diagnosis condition conditions disability mobility medication requirements assistance
    diagnóstico discapacidad observaciones bemerkung note"""
RESIDENTS = """resident residents residente occupant person persona client patient paciente usuario titular
    bewohner fullname carehome residencia 氏名 성명 姓名"""
SURNAMES = "surname lastname familyname apellido apellidos nachname cognome sobrenome apelido achternaam"
OTHERS = "contact carer caregiver doctor kin emergency contacto familiar"  # whose name or address it is
SIZES = "länge breite długość szerokość délka šířka"  # also words for longitude and latitude
NOT_SEATS = """standing standees standee stehplätze debout pie pé piedi wheelchair wheelchairs folding belts
    pmr fuel tank engine battery kwh litres liters load luggage"""
NOT_BUSES = f"{NOT_SEATS} {WORDS['seats'][0]} {SIZES} passengers capacity"
OF_A_COUNT = f"{' '.join(WORDS['count'])} bus vehicle fleet of de der autobuses vehículos véhicules fahrzeuge"
MEASURES = "ward part age edad alter floor length width height weight doors mileage year km m kg min bays"
NEVER = {  # a header with such a word does not have the role
    "amount": NOT_PEOPLE,
    "area": "shape st code id no per",  # the Shape_Area that a GIS adds may be in square degrees
    "address": f"email correo {OTHERS}",
    "depot": "address capacity wheel price",
    "seats": NOT_SEATS,
    "walking": "non not min distance",
} | dict.fromkeys(("ready", "board", "alight", "height", "width", "weight"), "s sec ft feet cm mm kg lb lbs")
NEVER_AMOUNTS = "description id code fid objectid no nr phone tel zip postcode year altitude elevation shape"
TOTALS = """total grandtotal totals totale totaal totalt subtotal subtotals subtotale soustotal
    zwischensumme teilsumme delsumma overall подытог 小计 소계 총계 sum summe gesamt insgesamt zusammen
    summa suma somme yhteensä razem ogółem celkem összesen toplam jumlah tổng итого всего разом σύνολο
    المجموع الإجمالي جمع जम्मा कुल মোট รวม 合計 小計 総計 総数 計 合计 总计 總計 합계 계"""
PERSON_UNITS = f"{_PERSONS} person pers pax places beds plätze platser plazas hab habitantes 人 名 명 जना"


@lru_cache(maxsize=10_000)
def tokens(text: str) -> tuple[str, ...]:
    """The words of a header, without case or accents: "usableÁrea_m²" gives usable, area and m2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    letters = unicodedata.normalize("NFKD", spaced).casefold().replace("ı", "i")
    bare = "".join(letter for letter in letters if not unicodedata.category(letter).startswith("M"))
    return tuple(re.findall(r"[^\W\d_]+(?:2(?!\d))?|\d+", bare))


@lru_cache(maxsize=10_000)
def rank(header: str, role: str) -> int:
    """4 and 3: the header is, or holds, a word that means the role. 2 and 1: one that may. 0: neither."""
    sure, possible = WORDS.get(role, ("", ""))
    for best, words in ((4, sure), (2, possible)):
        if is_one_of(header, words):
            return best
        if mentions(header, words):
            return best - 1
    return 0


def is_one_of(text: str, words: str) -> bool:
    """Whether the text is one of the words, apart from a unit in brackets."""
    return "".join(tokens(re.sub(r"[(\[（].*", "", text))) in folded(words)


def has_word(text: str, words: str) -> bool:
    return not folded(words).isdisjoint(tokens(text))


def mentions(text: str, words: str) -> bool:
    """As a word, or within a longer one."""
    joined = "".join(tokens(text))
    return has_word(text, words) or any(word in joined for word in _stems(words))


def is_private(header: str) -> bool:
    """Whether the column tells of people's needs or health, so that none of it may become a name."""
    return bool(rank(header, "needs") or has_word(header, _PRIVATE)) and rank(header, "name") < 3


@lru_cache
def folded(words: str) -> frozenset[str]:
    return frozenset("".join(tokens(word)) for word in words.split())


@lru_cache
def _stems(words: str) -> tuple[str, ...]:
    """The words that count inside a longer one: long ones (Einwohnerzahl), and scripts without spaces."""
    return tuple(word for word in folded(words) if len(word) > 5 or word[0] >= "\u0e00")
